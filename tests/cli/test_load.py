"""`load`: ordinary files give the same rows as clean ones, and the rest a located message."""

import gzip
import json
import unicodedata

from support import DlpTest

PEOPLE = "name,city,height\nann,Zürich,1.5\nzoë,Paris,2\n"
ROWS = [("ann", "Zürich", 1.5), ("zoë", "Paris", 2)]
XSD = "http://www.w3.org/2001/XMLSchema#"


class LoadTest(DlpTest):
    def statement(self, name, content, subject, options):
        self.write(name, content)
        return f'load {subject} from "{name}"{options and " with " + options}.\n'

    def load(self, name, content, arity, options=""):
        """The rows of a file. What was said about it is left in self.notes."""
        variables = ", ".join(f"V{i}" for i in range(arity))
        done = self.script(self.statement(name, content, f"p/{arity}", options) + f"?- p({variables}).",
                           "--format", "json")
        self.notes = done.stderr
        return [tuple(answer.values()) for answer in json.loads(done.stdout)["answers"]]

    def triples(self, name, content, options=""):
        load = self.statement(name, content, "triples", options)
        done = self.script(load + 'save triples to "-" with format = jsonl.')
        self.notes = done.stderr
        return [tuple(json.loads(line)) for line in done.stdout.splitlines()]

    def fails(self, name, content, subject, message, options=""):
        return self.refused(self.statement(name, content, subject, options), message)


class Encodings(LoadTest):
    def test_every_ordinary_form_reads_alike(self):
        encodings = "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"
        forms = {name: PEOPLE.encode(name) for name in encodings}
        forms |= {
            "CRLF": PEOPLE.replace("\n", "\r\n"),
            "CR": PEOPLE.replace("\n", "\r"),
            "mixed line ends": PEOPLE.replace("\n", "\r\n", 1),
            "no final newline": PEOPLE.rstrip(),
            "blank rows": "\n" + PEOPLE.replace("\n", "\n\n  \n"),
            "decomposed": unicodedata.normalize("NFD", PEOPLE),
            "gzip": gzip.compress(PEOPLE.encode()),
            "gzip in two members": gzip.compress(PEOPLE[:20].encode()) + gzip.compress(PEOPLE[20:].encode()),
            "gzip of UTF-16": gzip.compress(PEOPLE.encode("utf-16")),
        }
        for name, content in forms.items():
            with self.subTest(name):
                self.assertEqual(self.load("my data (1)/People.CSV", content, 3, "header = true"), ROWS)
                self.assertEqual(self.notes, "")

    def test_windows_1252_is_assumed_aloud(self):
        self.assertEqual(self.load("p.csv", PEOPLE.encode("cp1252"), 3), ROWS)
        self.assertRegex(self.notes, r"p.csv:2:\d+: note: .*Windows-1252")

    def test_a_named_encoding(self):
        self.assertEqual(self.load("p.tsv", "Киев\n".encode("cp1251"), 1, 'encoding = "windows-1251"'), [("Киев",)])
        self.fails("p.tsv", "a\n", "p/1", 'unknown encoding "klingon"', "encoding = klingon")

    def test_damaged_utf8_is_not_another_code_page(self):
        self.fails("p.tsv", "é\nü\n".encode() + b"caf\xe9\n", "p/1", "p.tsv:3:4: error")

    def test_truncated_or_damaged_gzip(self):
        packed = gzip.compress(PEOPLE.encode())
        self.fails("p.csv.gz", packed[:-3], "p/3", "truncated")
        self.fails("p.csv.gz", packed[:-8] + bytes(8), "p/3", "damaged")

    def test_binary_files_are_named(self):
        self.fails("p.xlsx", b"PK\3\4" + bytes(30), "p/3", "workbook")
        self.fails("p.tsv", "alpha\nbeta\0\ngamma\n", "p/1", "p.tsv:2:5: error: a NUL")

    def test_standard_input(self):
        self.assertEqual(self.rows('load p/2 from "-". ?- p(X, Y).', stdin="a,1\nb,2\n"), [("a", 1), ("b", 2)])

    def test_a_script_is_decoded_like_data(self):
        self.write("facts.pl", "p('zoë').\r\np(ann).\r\n".encode("utf-16"))
        self.assertEqual(self.rows('include "facts.pl". ?- p(X).'), [("ann",), ("zoë",)])


class Fields(LoadTest):
    def test_what_is_a_number(self):
        numbers = {"12": 12, "-3": -3, "1.50": 1.5, "2.0": 2, "1e-05": 1e-05, "1.5E3": 1500, "0": 0, "0.1": 0.1,
                   "9223372036854775807": 2**63 - 1, "-9223372036854775808": -2**63, "1234567890": 1234567890}
        symbols = ["007", "+49", "12e3", ".5", "5.", "9223372036854775808", "1" * 40, "1e+999", "1e-999", "nan", "-"]
        cases = list(numbers.items()) + [(text, text) for text in symbols]
        content = "".join(f"{i}\t{text}\n" for i, (text, _) in enumerate(cases))
        self.assertEqual(self.load("p.tsv", content, 2), [(i, value) for i, (_, value) in enumerate(cases)])

    def test_types_overrule(self):
        self.assertEqual(self.load("p.tsv", "12\t007\t+3.0\n", 3, "types = [symbol, number, integer]"), [("12", 7, 3)])
        self.assertEqual(self.load("p.tsv", "1\t1.50\n", 2, "types = symbol"), [("1", "1.50")])
        self.fails("p.tsv", "1\t2\n3\tn/a\n", "p/2", "p.tsv:2:3: error", "types = number")
        self.fails("p.tsv", "1.5\n", "p/1", "integer", "types = integer")
        self.fails("p.tsv", "1\n", "p/1", "types must list 1", "types = [symbol, symbol]")

    def test_quoting(self):
        content = '1,"a, [b]"\n"2", "say ""hi""" \n3,"two\nlines"\n4," x "\n5,5" nail\n6,"a\rb\r\nc"\n'
        self.assertEqual(self.load("p.csv", content, 2),
                         [(1, "a, [b]"), (2, 'say "hi"'), (3, "two\nlines"), (4, " x "),
                          (5, '5" nail'), (6, "a\rb\r\nc")])

    def test_quoted_line_ends_follow_the_file(self):
        for end in "\r\n", "\r":
            self.assertEqual(self.load("p.csv", f'1,"a{end}b"{end}2,"c{end}d"', 2), [(1, "a\nb"), (2, "c\nd")])

    def test_bad_quoting(self):
        self.fails("p.csv", '1,a\n2,"b\n3,c\n', "p/2", "p.csv:2:3: error: this quotation mark is never closed")
        self.fails("p.csv", '1,a\n2,"b"c\n', "p/2", "p.csv:2:3: error: text follows")

    def test_a_quote_is_ordinary_in_tsv(self):
        self.assertEqual(self.load("p.tsv", '"a\t\'=b"\n', 2), [('"a', "'=b\"")])

    def test_a_tsv_that_is_quoted_throughout(self):
        content = '"x"\t"y"\n"a"\t"1"\n'
        self.assertEqual(self.load("p.tsv", content, 2, "columns = [x, y]"), [("a", 1)])
        self.assertEqual(self.load("p.tsv", content, 2, "format = csv"), [("a", 1)])
        self.assertIn(('"a"', '"1"'), self.load("p.tsv", content, 2))
        self.assertIn("format = csv", self.notes)

    def test_empty_cells(self):
        self.assertEqual(self.load("p.csv", "1,\n2,b\n,\n", 2), [(1, ""), (2, "b")])
        self.assertRegex(self.notes, "p.csv:1:3: note: an empty cell is read as the symbol ''")
        self.assertRegex(self.notes, "p.csv:3:1: note: a row of nothing but separators")

    def test_a_stray_symbol_among_numbers_is_pointed_out(self):
        for stray in "n/a", "+5":
            self.load("p.csv", f"1,2\n2,{stray}\n3,4\n", 2)
            self.assertRegex(self.notes, r"p.csv:2:\d: note: this is not written as a number")

    def test_decimal_commas(self):
        self.assertEqual(self.load("p.csv", "a;1,5\nb;1.234,25\n", 2, "header = false"), [("a", 1.5), ("b", 1234.25)])
        self.assertIn("decimal point", self.notes)
        self.assertEqual(self.load("p.csv", "1;1.234\n", 2), [(1, 1.234)])
        self.assertIn("if it marks thousands", self.notes)
        self.assertEqual(self.load("p.tsv", "1\t1,5\n", 2), [(1, "1,5")])
        self.assertIn('decimal = ","', self.notes)
        self.fails("p.csv", "1;1,5\n2;1.234\n", "p/2", "p.csv:2:3: error")
        self.assertEqual(self.load("p.csv", "1;1,5\n2;1.234\n", 2, 'decimal = ","'), [(1, 1.5), (2, 1234)])
        self.assertEqual(self.load("p.csv", "1;1,5\n", 2, 'decimal = "."'), [(1, "1,5")])

    def test_prefix_names_the_rows(self):
        self.write("labels.txt", "7\n2\n")
        self.assertEqual(self.rows('load d/2 from "labels.txt" with prefix = test. ?- d(X, Y).'),
                         [("test0", 7), ("test1", 2)])


class Layout(LoadTest):
    def test_separators(self):
        for name in "p.csv", "p.tsv", "p.txt":
            for separator in ",", ";", "\t", "|", " ", " , ", "   ":
                with self.subTest(name=name, separator=separator):
                    self.assertEqual(self.load(name, PEOPLE.replace(",", separator), 3), ROWS)

    def test_a_named_separator(self):
        self.assertEqual(self.load("p.csv", "sep=;\r\n1;a,b\r\n", 2), [(1, "a,b")])
        self.assertEqual(self.load("p.csv", "1:a,b\n", 2, 'separator = ":"'), [(1, "a,b")])
        self.fails("p.csv", "1\n", "p/1", "separator must be", 'separator = "ab"')

    def test_a_list_of_words_is_not_split(self):
        self.assertEqual(self.load("p.txt", "New York\nParis, Texas\n", 1), [("New York",), ("Paris, Texas",)])

    def test_wrong_width(self):
        self.fails("p.tsv", "a\tb\n\nc\nd\te\n", "p/2", "p.tsv:3:1: error: this row has 1 field, not 2")
        self.fails("p.csv", '1,"a\nb"\r\n2,c,d\r\n', "p/2", "p.csv:3:5: error: this row has 3 fields, not 2")
        self.fails("p.tsv", "a\nb\tc\nd\te\n", "p/2", "p.tsv:1:1: error")
        self.fails("p.tsv", "New York\ta\tb\nSan José\tc\td\n", "p/2", "columns = [")

    def test_lines_are_counted_with_any_line_end(self):
        self.fails("p.tsv", "a\tb\rc\td\re\r", "p/2", "p.tsv:3:1: error")

    def test_an_empty_last_column_is_padding(self):
        self.assertEqual(self.load("p.csv", PEOPLE.replace("\n", ",\n"), 3), ROWS)

    def test_when_a_first_row_is_a_header(self):
        cases = [("p.csv", "x,y\na,b\n", True), ("p.tsv", "x\ty\na\t1\n", True), ("p.tsv", "x\ty\na\tb\n", False),
                 ("p.csv", "x,y\na,x\n", False), ("p.csv", "x,2nd\na,b\n", False), ("p.csv", "x,-3\na,4\n", False),
                 ("p.tsv", "x\ty\na\t1\nb\tc\n", False)]
        for name, content, is_header in cases:
            with self.subTest(content):
                self.assertEqual(len(self.load(name, content, 2)), content.count("\n") - is_header)
                self.assertEqual("header = false" in self.notes, is_header)

    def test_header_option(self):
        self.assertEqual(self.load("p.csv", "x,y\na,b\n", 2, "header = false"), [("a", "b"), ("x", "y")])
        self.assertEqual(self.load("p.tsv", "1\t2\na\tb\n", 2, "header = true"), [("a", "b")])
        self.assertEqual(self.notes, "")

    def test_a_doubtful_first_row_is_kept_aloud(self):
        self.assertEqual(len(self.load("p.tsv", "source\ttarget\na\tb\n", 2)), 2)
        self.assertIn("header = true", self.notes)

    def test_titles(self):
        for title in "People, 2024\n\n", "People,,\n,,\n", "Exported by,me,\nOn,today,\n\n", ",Place,\n", "# people\n":
            for options in "", "columns = [name, city, height]":
                with self.subTest(title=title, options=options):
                    self.assertEqual(self.load("p.csv", title + PEOPLE, 3, options), ROWS)
                    self.assertRegex(self.notes, "p.csv:1:1: note: .* as a title")
        self.assertEqual(self.load("p.tsv", "a title\na\tb\n", 2, "skip = 1"), [("a", "b")])

    def test_columns(self):
        content = "Full Name ,AGE,City\nann,31,Rome\n"
        self.assertEqual(self.load("p.csv", content, 2, "columns = [city, full_name]"), [("Rome", "ann")])
        self.assertEqual(self.notes, "")
        self.assertEqual(self.load("p.csv", content, 2, "columns = [3, 2]"), [("Rome", 31)])
        errors = self.fails("p.csv", content, "p/1", 'no column "town"', "columns = [town]")
        self.assertIn('"Full Name", "AGE", "City"', errors)
        self.fails("p.csv", content, "p/1", "there is no column 4", "columns = [4]")
        self.fails("p.csv", content, "p/2", "columns must list 2", "columns = [age]")

    def test_totals_and_empty_files_are_noted(self):
        self.load("p.csv", "item,n\na,1\nb,2\nTotal,3\n", 2)
        self.assertIn("totals", self.notes)
        self.assertEqual(self.load("p.csv", "", 2), [])
        self.assertIn("no rows", self.notes)


class LargeFiles(LoadTest):
    """A file of several windows gives what a small one does."""

    BULK = "".join(f"{i},word{i % 1000}\n" for i in range(50000))

    def ends(self, content):
        """The count of rows, and those of them that are not bulk."""
        load = self.statement("p.csv", content, "p/2", "")
        done = self.script(load + "?- N = count { p(_, _) }. ?- p(X, Y), X >= 50000.", "--format", "json")
        self.notes = done.stderr
        count, rest = (json.loads(line)["answers"] for line in done.stdout.splitlines())
        return count[0]["N"], [tuple(answer.values()) for answer in rest]

    def test_the_first_row_is_judged_by_all_the_rest(self):
        self.assertEqual(self.ends("id,name\n" + self.BULK + "50000,e\u0301"), (50001, [(50000, "é")]))
        self.assertEqual(self.ends("id,name\n" + self.BULK + "50000,name"), (50002, [(50000, "name"), ("id", "name")]))

    def test_a_quotation_may_span_windows(self):
        for text in "line\n" * 100000, "x" * 500000:
            self.assertEqual(self.ends(f'{self.BULK}50000,"{text}"\n{self.BULK}'), (50001, [(50000, text)]))

    def test_a_late_code_page(self):
        self.assertEqual(self.ends((self.BULK + "50000,é\n").encode("cp1252")), (50001, [(50000, "é")]))
        self.fails("p.csv", ("1,é\n" + self.BULK).encode() + b"2,\xe9\xe9\n", "p/2", "p.csv:50002:3: error")

    def test_late_reports_have_their_lines(self):
        self.ends(self.BULK + "50000,\n" + self.BULK)
        self.assertIn("p.csv:50001:7: note: an empty cell", self.notes)
        for row, place in ("1\n", 1), ('1,"a\n', 3), ("1,\0\n", 3):
            self.fails("p.csv", self.BULK + row + self.BULK, "p/2", f"p.csv:50001:{place}: error")


class Json(LoadTest):
    def test_shapes(self):
        objects = [dict(zip(("name", "city", "height"), row)) for row in ROWS]
        arrays = "".join(json.dumps(row) + "\n" for row in ROWS)
        shuffled = json.dumps(objects[0]) + "\r\n\r\n" + json.dumps(objects[1], sort_keys=True, ensure_ascii=False)
        for content in arrays, shuffled, json.dumps(ROWS), json.dumps(objects, indent=1):
            for name in "p.jsonl", "p.txt":
                with self.subTest(content):
                    self.assertEqual(self.load(name, content, 3), ROWS)

    def test_columns(self):
        content = '{"ID": 1, "tags": [], "at": {"city": "Rome"}}\n{"id": 2, "at": null}\n'
        self.assertEqual(self.load("p.jsonl", content, 2, 'columns = [id, "at.city"]'), [(1, "Rome"), (2, "")])
        self.assertIn("empty cell", self.notes)
        self.fails("p.jsonl", content, "p/1", 'has the key "age"', "columns = [age]")
        self.fails("p.jsonl", content, "p/1", "would be an array", "columns = [tags]")

    def test_values(self):
        content = '[123456789012345678901234567890, "007", "12", true, "e\\u0301", 2.0]\n'
        self.assertEqual(self.load("p.jsonl", content, 6),
                         [("123456789012345678901234567890", "007", 12, "true", "é", 2)])

    def test_faults(self):
        self.fails("p.jsonl", '[1, 2]\n[3 4]\n', "p/2", "p.jsonl:2:4: error: this is not JSON")
        self.fails("p.jsonl", '[1, 2]\n[3]\n', "p/2", "p.jsonl:2:1: error: this row has 1 value, not 2")
        self.fails("p.jsonl", '{"a": 1}\n{"b": 2}\n', "p/1", "p.jsonl:2:1: error: this row has a key")
        self.fails("p.json", '[[1], [2]', "p/1", "ends within an array")
        self.fails("p.jsonl", "[" * 100000, "p/1", "depth")


class Triples(LoadTest):
    GRAPH = [("ann", "likes", "jazz"), ("bob", "knows", "cy")]

    def test_plain_words_are_never_a_header(self):
        for name, separator in ("g.txt", "\t"), ("g.txt", " "), ("g.csv", ","), ("g.tsv", "\t"):
            self.assertEqual(self.triples(name, "".join(separator.join(row) + "\n" for row in self.GRAPH)), self.GRAPH)
        self.assertEqual(len(self.triples("g.tsv", "ann\tlikes\tjazz\nbob\tage\t3\n")), 2)

    def test_a_header_of_usual_names(self):
        self.assertEqual(self.triples("g.txt", "Head\tRelation\tTail\nann\tlikes\tjazz\n"), self.GRAPH[:1])
        self.assertIn("header", self.notes)
        self.assertEqual(self.triples("g.csv", "source,target,type\nann,jazz,likes\n"), self.GRAPH[:1])
        self.assertEqual(self.triples("g.csv", "n,b,r,a\n1,jazz,likes,ann\n", "columns = [a, r, b]"), self.GRAPH[:1])

    def test_a_title_is_no_triple(self):
        self.assertEqual(self.triples("g.tsv", "Graph\t\t\n\nhead\trel\ttail\nann\tlikes\tjazz\n"), self.GRAPH[:1])
        self.fails("g.tsv", "Graph\t\t\n\nann\tlikes\tjazz\n", "triples", "g.tsv:1:7: error: this triple has no rel")

    def test_a_relation_is_always_a_symbol(self):
        self.write("g.txt", "1\t2\t007\n")
        self.assertEqual(self.rows("load triples from \"g.txt\". ?- '2'(X, Y)."), [(1, "007")])

    def test_examples_are_not_facts(self):
        self.write("g.txt", "a\tr\tb\n")
        script = 'r(c, d). load triples from "g.txt" as test. load r/2 from "-" as train. ?- r(X, Y).'
        self.assertEqual(self.rows(script, stdin="e\tf\n"), [("c", "d")])

    def test_ntriples(self):
        content = f'# people\n<e:a> <e:age> "+031"^^<{XSD}integer> .\n_:b1 <e:name> "Zo\\u00EB\\n"@en .\n'
        for name in "g.nt", "g.txt":
            self.assertEqual(self.triples(name, content), [("_:b1", "e:name", "Zoë\n"), ("e:a", "e:age", 31)])
            self.assertIn("language", self.notes)
        self.assertEqual(self.triples("g.nt", content, "prefix = g")[0][0], "_:gb1")

    def test_turtle(self):
        content = "@prefix : <http://e.org/> . @base <http://b.org/x/> .\n:ann a <../P> ; :size 1.5, true .\n"
        self.assertEqual(self.triples("g.ttl", content), [
            ("http://e.org/ann", "http://e.org/size", 1.5), ("http://e.org/ann", "http://e.org/size", "true"),
            ("http://e.org/ann", "http://www.w3.org/1999/02/22-rdf-syntax-ns#type", "http://b.org/P")])

    def test_unlabelled_nodes_of_two_files_differ(self):
        self.write("a.ttl", "[] <e:p> 1 .")
        self.write("b.ttl", "[] <e:p> 2 .")
        script = "load triples from \"a.ttl\". load triples from \"b.ttl\". ?- 'e:p'(X, 1), 'e:p'(X, 2)."
        self.assertEqual(self.rows(script), [])

    def test_bad_rdf(self):
        self.fails("g.nt", "<e:a> <e:p> <e:b> .\n<e:a> <e:p> .\n", "triples", "g.nt:2:")
        self.fails("g.nt", "<e:a> <e:p> <e:b> .\n<e:a> <e:p> <e:c>", "triples", "g.nt:2:")
        self.fails("g.ttl", "x:a <e:p> 1 .\n", "triples", "prefix of x:a")
        self.fails("g.ttl", "<e:a> <e:p> " + "(" * 100000, "triples", "nested too deeply")


class Popper(DlpTest):
    def test_background_is_loaded_and_examples_are_not_facts(self):
        self.write("task/bk.pl", ":- style_check(-discontiguous).\nedge(a, b).\nlinked(X, Y) :- edge(Y, X).\n")
        self.write("task/exs.pl", "pos(linked(c, d)).\nneg(linked(a, a)).\n")
        self.assertEqual(self.rows('load popper from "task". ?- linked(X, Y).'), [("b", "a")])

    def test_notes_are_counted(self):
        self.write("task/bk.pl", "edge(a, b).\n")
        self.write("task/exs.pl", "pos(f(a)).\n")
        self.write("task/bias.pl", "head_pred(f,1).\ntype(f,(t,)).\n" + "".join(f"setting({i}).\n" for i in range(50)))
        notes = self.script('load popper from "task".').stderr
        self.assertIn("bias.pl:3:1: note", notes)
        self.assertIn("47 more", notes)

    def test_what_is_missing_is_named(self):
        self.write("task/bk.pl", "edge(a, b).\n")
        self.refused('load popper from "task".', "task/exs.pl")
        self.refused('load popper from "task/bk.pl".', "not a folder")
