"""`save p/2` and `save triples`: what is written, what is refused, and that a failure loses nothing."""

import gzip
import json
import os
import resource
import signal
import stat

from support import DlpTest

FACTS = "p(b, 'x, y'). p(a, 1.5). p(10, 'Zoë'). p(9, c).\n"


class Formats(DlpTest):
    def saved(self, name, program=FACTS, options="", subject="p/2"):
        self.script(f'{program} save {subject} to "{name}"{options and " with " + options}.')
        return self.read(name)

    def test_each_format_is_sorted(self):
        self.assertEqual(self.saved("p.csv"), 'arg1,arg2\n9,c\n10,Zoë\na,1.5\nb,"x, y"\n')
        self.assertEqual(self.saved("p.tsv"), "9\tc\n10\tZoë\na\t1.5\nb\tx, y\n")
        self.assertEqual(self.saved("p.jsonl"), '[9, "c"]\n[10, "Zoë"]\n["a", 1.5]\n["b", "x, y"]\n')
        self.assertEqual(json.loads(self.saved("p.json")), [[9, "c"], [10, "Zoë"], ["a", 1.5], ["b", "x, y"]])
        self.assertEqual(self.saved("p.pl"), "p(9, c).\np(10, 'Zoë').\np(a, 1.5).\np(b, 'x, y').\n")

    def test_options(self):
        program = "p(a, 1.5)."
        self.assertEqual(self.saved("p.csv", program, "columns = [name, size]"), "name,size\na,1.5\n")
        self.assertEqual(self.saved("p.csv", program, 'header = false, decimal = ","'), "a;1,5\n")
        self.assertEqual(self.saved("p.jsonl", program, "columns = [name, size]"), '{"name": "a", "size": 1.5}\n')
        self.assertEqual(self.script(program + ' save p/2 to "-" with format = dlp.').stdout, "p(a, 1.5).\n")

    def test_derived_facts_are_saved(self):
        self.assertEqual(self.saved("p.tsv", "e(1, 2). e(2, 3). p(X, Z) :- e(X, Y), e(Y, Z)."), "1\t3\n")

    def test_scores(self):
        program = "0.25 :: p(a, b). 0.5 :: p(c, d)."
        self.assertEqual(self.saved("p.csv", program), "arg1,arg2,score\nc,d,0.5\na,b,0.25\n")
        self.assertEqual(self.saved("p.dlp", program), "0.5 :: p(c, d).\n0.25 :: p(a, b).\n")

    def test_triples(self):
        program = "r(a, b). s(a, 1). one(x)."
        self.assertEqual(self.saved("g.txt", program, subject="triples"), "a\tr\tb\na\ts\t1\n")
        self.assertEqual(self.saved("g.nt", "'e:p'('e:a', 'a b').", subject="'e:p'/2"), '<e:a> <e:p> "a b" .\n')
        self.refused(program + ' save r/2 to "g.nt".', "not an IRI")

    def test_gzip_by_name(self):
        self.script('p(1..30000, a). save p/2 to "p.tsv.gz".')
        content = gzip.decompress((self.folder / "p.tsv.gz").read_bytes()).decode()
        self.assertEqual(content, "".join(f"{i}\ta\n" for i in range(1, 30001)))

    def test_formulas_are_guarded_and_come_back(self):
        content = self.saved("p.csv", "p('=1+1', -3). p('@x', \"'-y\"). p(z, '-3').")
        self.assertEqual(content, "arg1,arg2\n'=1+1,-3\n'@x,''-y\nz,'-3\n")
        self.assertEqual(self.rows('load p/2 from "p.csv". ?- p(X, Y).'), [("=1+1", -3), ("@x", "'-y"), ("z", "-3")])

    def test_a_symbol_that_the_format_cannot_hold(self):
        self.write("p.tsv", "old\n")
        self.refused(r'p("a\tb"). save p/1 to "p.tsv".', r"TSV cannot hold 'a\tb', which holds a tab")
        self.assertEqual(self.read("p.tsv"), "old\n")
        self.assertIn("cannot tell the symbol '2' from a number", self.script('p("2"). save p/1 to "p.csv".').stderr)


class Atomicity(DlpTest):
    SAVE = 'p(1..20000). save p/1 to "p.tsv".'

    def test_a_failed_write_leaves_the_old_file_and_nothing_else(self):
        def limit_file_size():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

        self.write("p.tsv", "old\n")
        self.refused(self.SAVE, 'cannot write "p.tsv"', preexec_fn=limit_file_size)
        self.assertEqual(self.read("p.tsv"), "old\n")
        self.assertEqual(sorted(os.listdir(self.folder)), ["p.tsv", "script.dlp"])

    def test_the_mode_and_a_link_are_kept(self):
        target = self.write("data/real.tsv", "old\n")
        target.chmod(0o640)
        (self.folder / "p.tsv").symlink_to("data/real.tsv")
        self.script('p(1). save p/1 to "p.tsv".')
        self.assertTrue((self.folder / "p.tsv").is_symlink())
        self.assertEqual((target.read_text(), stat.S_IMODE(target.stat().st_mode)), ("1\n", 0o640))

    def test_a_pipe_is_written_directly(self):
        os.mkfifo(self.folder / "p.tsv")
        reader = os.open(self.folder / "p.tsv", os.O_RDONLY | os.O_NONBLOCK)
        self.addCleanup(os.close, reader)
        self.script('p(1). save p/1 to "p.tsv".')
        self.assertEqual(os.read(reader, 100), b"1\n")

    def test_standard_output_keeps_its_order(self):
        self.assertEqual(self.script('p(1). ?- p(X). save p/1 to "-". ?- p(2).').stdout, "X = 1\n1\nfalse\n")

    def test_what_cannot_be_written(self):
        self.refused('p(1). save p/1 to "absent/p.tsv".', "No such file or directory")
        self.refused('p(1). save p/1 to ".".', "Is a directory")
        self.refused(self.SAVE, "--safe", "--safe")
        self.assertEqual(os.listdir(self.folder), ["script.dlp"])
