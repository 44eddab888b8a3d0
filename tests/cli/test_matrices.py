"""`show matrices` and `save matrices`."""

from support import DlpTest

EXAMPLE = "a :- c, not b. a :- a. b :- not a. :- a, b.\n"


class MatricesTest(DlpTest):
    def matrices(self, text):
        return self.results(text + "show matrices.", status=None)[0]["matrices"]

    def entries(self, name):
        return [line for line in self.read(name).splitlines() if not line.startswith("%")]

    def test_json_has_the_columns_of_each_row(self):
        found = self.matrices(EXAMPLE)
        self.assertEqual(found["literals"], ["a", "b", "c", "not a", "not b", "not c"])
        self.assertEqual((found["Q"], found["D"], found["C"]), ([[2, 4], [0], [3]], [[0, 1], [2], []], [[0, 1]]))

    def test_any_under_not_stands_for_each_atom_that_can_be_true(self):
        found = self.matrices("n(1). n(2). 0.5 :: e(1, 2). 0.5 :: e(1, 1). end(X) :- n(X), not e(X, _).")
        self.assertEqual(found["rules"][4:], ["end(1) :- n(1), not e(1, 1), not e(1, 2).", "end(2) :- n(2)."])
        self.assertEqual(found["weights"], [1, 1, 0.5, 0.5, 1, 1])

    def test_an_aggregate_is_settled_first(self):
        found = self.matrices("0.9 :: p(1). 0.2 :: p(2). n(N) :- N = count { p(_) }.")
        self.assertEqual(found["rules"][2:], ["n(1)."])

    def test_a_literal_counts_once(self):
        self.assertEqual(self.matrices("p(1). p(1). q :- p(X), p(Y).")["Q"], [[], [0]])

    def test_a_large_program_is_listed(self):
        lines = self.script("n(1..100). m(X) :- n(X). show matrices.").stdout.splitlines()
        self.assertIn("R200  m(100) :- n(100).", lines)
        self.assertIn("m(100)  R200", lines)
        self.assertLess(max(map(len, lines)), 80)

    def test_saving_writes_matrix_market(self):
        self.script(EXAMPLE + 'save matrices to "out". models.')
        self.assertTrue(self.read("out/Q.mtx").startswith("%%MatrixMarket matrix coordinate integer general\n"))
        self.assertEqual(self.entries("out/Q.mtx"), ["3 6 4", "1 3 1", "1 5 1", "2 1 1", "3 4 1"])
        self.assertEqual(self.entries("out/D.mtx"), ["3 3 3", "1 1 1", "1 2 1", "2 3 1"])
        self.assertEqual(self.entries("out/C.mtx"), ["1 6 2", "1 1 1", "1 2 1"])
        self.assertEqual(self.entries("out/weights.mtx"), ["3 1", "1", "1", "1"])
        self.assertEqual(self.read("out/atoms.txt"), "a\nb\nc\n")
        self.assertEqual(self.read("out/rules.txt"), "a :- c, not b.\na :- a.\nb :- not a.\n")

    def test_a_failed_save_changes_nothing(self):
        self.write("out/Q.mtx", "old")
        (self.folder / "out/rules.txt").mkdir()
        self.refused('a. save matrices to "out".', "rules.txt")
        self.assertEqual(self.read("out/Q.mtx"), "old")
        self.assertEqual(sorted(path.name for path in (self.folder / "out").iterdir()), ["Q.mtx", "rules.txt"])

    def test_bad_folders_are_refused(self):
        self.write("file", "")
        self.refused('a. save matrices to "file".', "cannot make the folder")
        self.refused('a. save matrices to "new".', "--safe", "--safe")
        self.assertFalse((self.folder / "new").exists())
