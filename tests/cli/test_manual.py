"""The manual, the prompt's help and the editor files name all that the product accepts.

The lists come from the product: from errors that say what is allowed, and from tables in the source.
"""

import re
import subprocess

from support import DLP, ROOT, DlpTest, needs
from tensor_files import idx, png

LESSON = "e(1, 2).  e(2, 1).  e(2, 3).  t(X, Y) :- ?p(Y, X).  pos(t(2, 1)).  neg(t(1, 3)).\n"
NETWORK = 'load tensors from "a.idx".  network n = [linear(2)].  neural c/2 = n over 0..1.  pos(c(0, 0)).\n'
# Statements that take options: what must precede each, and the part of dlp(5) that describes it.
STATEMENTS = [
    ("", 'load e/2 from "e.tsv"', "Tables"),
    ("", 'load triples from "e.tsv"', "Tables"),
    ("", 'load popper from "images"', "DATA"),
    ("", 'load tensors from "a.idx"', "Tensors"),
    ("", 'load tensors from "images"', "Tensors"),
    ("", 'load rules from "e.tsv"', "Saving"),
    (NETWORK, 'load weights from "e.tsv"', "NEURAL PREDICATES"),
    (LESSON, 'save e/2 to "out.tsv"', "Tables"),
    (LESSON, 'save rules to "out.dlp"', "Saving"),
    ("e(1, 2).  r(X, Y) :- e(X, Y).", 'save predictions to "out.tsv"', "Saving"),
    (LESSON, "why e(1, 2)", "QUESTIONS"),
    (LESSON, "predict e(1, X)", "QUESTIONS"),
    (LESSON, "evaluate t/2 on train", "Evaluating"),
    ("", "models", "MATRICES AND MODELS"),
    ("", "semantics logistic", "Semantics"),
]


def source(name):
    return (ROOT / name).read_text(encoding="utf-8")


def part(title):
    """A section or subsection of dlp(5), up to the next heading."""
    return re.search(rf"^\.S[hs] {title}\n(.*?)(?=^\.S[hs] |\Z)", source("man/dlp.5"), re.MULTILINE | re.DOTALL)[1]


def keywords(mdoc):
    """The words on lines that mark some as keywords."""
    return set(re.findall(r"\w+", " ".join(re.findall(r"^\.(?:.* )?(?:Cm|Ic|Ss) .*", mdoc, re.MULTILINE))))


class Manual(DlpTest):
    def setUp(self):
        super().setUp()
        self.write("e.tsv", "1\t2\t3\n")
        self.write("a.idx", idx([1, 2, 2], [0] * 4))
        self.write("images/a.png", png([[0]]))
        self.wordless = {}  # for each verb, the options that have turned out to take no words

    def listed(self, script, lead):
        """The words of a list such as "a, b or c" that follows `lead` in the error; none if there is no such list."""
        errors = self.script(script, status=None).stderr
        found = re.search(lead + r" (\w+(?:(?:, | and | or )(?!found )\w+)*)(?=, found|;|\n)", errors)
        return set(re.split(", | and | or ", found[1])) if found else set()

    def required(self, script, lead):
        words = self.listed(script, lead)
        self.assertTrue(words, f"no list in the error of: {script}")
        return words

    def assert_within(self, words, known, place):
        self.assertEqual(sorted(set(words) - set(known)), [], f"missing from {place}")

    def check_options(self, start, verb, titles):
        """`start` is a script up to the place of a last option."""
        options = self.required(start + "zzz = 1.", "it takes")
        self.assert_within(options, keywords("".join(map(part, titles))), f"{titles[0]} in dlp(5)")
        helped = self.dlp("-i", stdin=f":help {verb}\n").stdout
        self.assert_within(options, helped.partition("Options after `with`:")[2].split(), f":help {verb}")
        for key in options - self.wordless.setdefault(verb, set()):
            values = self.listed(f"{start}{key} = zzz.", f"'{key}' must be")
            self.assert_within(values, keywords(source("man/dlp.5")), "dlp(5)")
            self.assertTrue(not values or f'{{"{verb}", "{key}", ' in source("shell/suggest.c"), f"Tab lacks {key}")
            if not values:
                self.wordless[verb].add(key)

    def test_options_of_statements(self):
        for before, statement, title in STATEMENTS:
            with self.subTest(statement):
                self.check_options(f"{before}{statement} with ", statement.split()[0], [title])

    def test_methods_and_their_options(self):
        self.check_options(NETWORK + "learn c/2 with ", "learn", ["networks", "LEARNING"])
        for method in self.required(LESSON + "learn t/2 with method = zzz.", "must be"):
            with self.subTest(method):
                start = f"{LESSON}learn t/2 with method = {method}, "
                self.check_options(start, "learn", [method, "LEARNING"])
                own = self.required(start + "zzz = 1.", "it takes") - {"method", "seed", "seconds", "report"}
                self.assert_within(own, keywords(part(method)), f"{method} in dlp(5)")

    def test_no_option_escapes_the_lists_above(self):
        code = "".join(path.read_text(encoding="utf-8") for folder in ("parser", "io", "learn", "shell")
                       for path in (ROOT / folder).rglob("*.c"))
        keys = re.findall(r'\boption_(?:integer|count|real|flag|word|text|find)\([^";()]*"(\w+)"', code)
        self.assertIn("seconds", keys)
        self.assert_within(keys, keywords(source("man/dlp.5")), "dlp(5)")

    def test_words_of_statements(self):
        words = re.findall(r'"(\w+)" +\{ KEYWORD', source("lexer/scanner.re"))
        self.assertIn("learn", words)
        self.assert_within(set(words) - {"is", "mod"}, keywords(source("man/dlp.5")), "dlp(5)")
        for name in ("editors/vim/syntax/dlp.vim", "editors/textmate/dlp.tmLanguage.json"):
            self.assert_within(words, re.findall(r"[|(':](\w+)", source(name)), name)
        for verb, rest, lead in (("show", "", "expected"), ("load", " from", "one of"), ("save", " to", "one of")):
            for subject in self.required(f"{verb} zzz{rest}.", lead):
                self.assertIn(f".It Ic {verb} {subject} ", source("man/dlp.5"))
                self.assertIn(f"{verb} {subject}", self.dlp("-i", stdin=f":help {verb}\n").stdout)

    def test_layers_semantics_and_types(self):
        for script, lead, title in (("network n = [zzz].", "the layers are", "Layers"),
                                    ("semantics zzz.", "expected", "Semantics"),
                                    ('foreign f(zzz) -> int from "x".', "the types", "Foreign functions")):
            self.assert_within(self.required(script, lead), keywords(part(title)), f"{title} in dlp(5)")

    def test_functions(self):
        for name, title in (("number_functions.c", "Numeric functions"), ("text_functions.c", "Text functions")):
            functions = re.findall(r'\{"(\w+)", \d', source("eval/datalog/" + name))
            self.assertGreater(len(functions), 10)
            self.assert_within(functions, keywords(part(title)), f"{title} in dlp(5)")
            self.assert_within(functions, re.findall(r"\w+", self.dlp("-i", stdin=":help functions\n").stdout), ":help")

    def test_modules(self):
        for module in self.required("use zzz.", "the modules are"):
            names = re.findall(r"^(?:foreign |template )?(?!graph_)(\w+)[(:]", source(f"stdlib/{module}.dlp"), re.M)
            self.assert_within(names, keywords(part(module)), f"{module} in dlp(5)")

    def test_limits(self):
        headers = "parser/bounds.h base/symbols.h io/tensor.h io/records.h eval/matrix/ground.h learn/network/network.h"
        for name, value in re.findall(r"\b(MAX_\w+) = ([\d <*]+)", "".join(map(source, headers.split()))):
            self.assertIn(f" Ta {eval(value):,}\n", part("LIMITS"), name)

    def test_bash_completes_every_flag(self):
        flags = re.findall(r"(?<![\w-])--?[A-Za-z]+\b", self.dlp("--help").stdout)
        self.assert_within(flags, re.findall(r"-[-\w]+", source("contrib/dlp.bash")), "contrib/dlp.bash")

    def test_examples_that_need_files_or_a_shell(self):
        """The runner takes the displays that have a `%=` line. These are the others."""
        self.write("rules.dlp", "reach(a, d).")
        self.write("model.dlp", "skip(X, Z) :- boss(X, Y), boss(Y, Z).")
        self.write("train.txt", "".join(f"{i}\twed\t{i ^ 1}\n" for i in range(2, 20)) + "0\twed\t1\n20\twed\t21\n")
        self.write("valid.txt", "1\twed\t0\n")
        self.write("test.txt", "21\twed\t20\n")
        pages = "".join(source(f"man/{name}") for name in ("dlp.1", "dlp.5", "dlp-learn.7")).replace("\\(aq", "'")
        displays = re.findall(r"^\.Bd -literal.*?\n(.*?)^\.Ed", pages, re.MULTILINE | re.DOTALL)
        for example in [*displays, *re.findall(r"^\.Dl (dlp .*)", pages, re.MULTILINE)]:
            if example.startswith(("dlp ", "$ ")):
                command, _, expected = example[2:].partition("\n") if example[0] == "$" else (example, "", "")
                shell = f'set -e -o pipefail; dlp() {{ "$0" "$@"; }}; dot() {{ grep digraph; }}; {command}'
                done = subprocess.run(["bash", "-c", shell, DLP], cwd=self.folder, capture_output=True, text=True)
                self.assertEqual((done.returncode, done.stderr), (0, ""), example)
                self.assertIn(expected, done.stdout)
            elif "%=" not in example:
                self.script(example)

    @needs("mandoc")
    def test_pages_are_clean_mdoc(self):
        done = subprocess.run(["mandoc", "-T", "lint", *(ROOT / "man").glob("*.[1-9]")], capture_output=True, text=True)
        # The pages find each other only once they are installed.
        self.assertEqual([line for line in done.stdout.splitlines() if "referenced manual not found" not in line], [])
