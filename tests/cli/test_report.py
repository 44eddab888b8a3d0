"""The page that `learn ... with report = "file.html"` writes."""

import base64
import os
import re
import subprocess
import unittest
from html.parser import HTMLParser

from support import PATIENCE, DlpTest, needs
from tensor_files import idx

FAMILY = """
parent(ann, bob).  parent(bob, cy).  parent(bob, di).  parent(cy, eve).  likes(ann, di).
grandparent(X, Z) :- ?p(X, Y), ?q(Y, Z).
pos(grandparent(ann, cy)).  pos(grandparent(bob, eve)).  neg(grandparent(ann, bob)).
"""
LEARN = 'learn grandparent/2 with report = "r.html".\n'
RING = """
load triples from "ring.tsv".
learn all with report = "r.html".
"""
NETWORK = """
load tensors from "images.idx" with prefix = i.
network reader = [linear(2)].
neural side/2 = reader over {left, right}.
same(A, B) :- side(A, X), side(B, X).
"""


class Element:
    def __init__(self, tag, attributes):
        self.tag, self.attributes, self.children = tag, dict(attributes), []

    def all(self, tag=None):
        for child in self.children:
            if isinstance(child, Element):
                yield from [child] if tag in (None, child.tag) else []
                yield from child.all(tag)

    def text(self):
        return "".join(child if isinstance(child, str) else child.text() for child in self.children)

    def texts(self, tag):
        return [element.text() for element in self.all(tag)]

    def table(self):
        return [cells for row in self.all("tr") if (cells := row.texts("td"))]


class Page(HTMLParser):
    """Builds a tree, and insists that every element is closed."""

    def __init__(self, text):
        super().__init__()
        self.open = [Element("", [])]
        self.feed(text)
        (self.root,) = self.open
        self.sections = {section.attributes["id"]: section for section in self.root.all("section")}

    def handle_starttag(self, tag, attributes):
        self.open[-1].children.append(Element(tag, attributes))
        if tag not in ("meta", "img", "br", "input"):
            self.open.append(self.open[-1].children[-1])

    def handle_endtag(self, tag):
        assert self.open.pop().tag == tag

    def handle_data(self, data):
        self.open[-1].children.append(data)


class ReportTest(DlpTest):
    def page(self, script, *flags):
        self.script(script, *flags)
        self.assertNotIn("Left out", self.read("r.html"))
        return Page(self.read("r.html"))

    def write_ring(self):
        steps = {"next": 1, "back": -1, "skip": 2}
        self.write("ring.tsv", "".join(f"n{i}\t{name}\tn{(i + step) % 30}\n" for name, step in steps.items()
                                       for i in range(30) if (i + step) % 7))

    def write_images(self):
        """The even ones are bright on the left, and the odd ones on the right."""
        self.write("images.idx", idx([12, 2, 2], [255, 0, 255, 0, 0, 255, 0, 255] * 6))

    def test_rules_have_counts_and_a_proof(self):
        rules = self.page(FAMILY + LEARN).sections["Rules"]
        self.assertEqual(rules.texts("summary"), ["grandparent(X, Z) :- parent(X, Y), parent(Y, Z)."])
        self.assertEqual(rules.table()[0][1:], ["2", "0", "1.000"])
        self.assertIn(rules.texts("code")[1:], (["grandparent(ann, cy)", "parent(ann, bob)", "parent(bob, cy)"],
                                                ["grandparent(bob, eve)", "parent(bob, cy)", "parent(cy, eve)"]))

    def test_holes_and_loss_are_drawn(self):
        sections = self.page(FAMILY + LEARN).sections
        hot = [cell.children[0] for cell in sections["Holes"].all("span") if "hot" in cell.attributes["class"]]
        self.assertEqual(hot, ["parent", "parent"])
        self.assertEqual([chart.attributes["class"] for chart in sections["Training"].all("svg")], ["loss"])

    def test_matrices_are_those_of_the_examples(self):
        matrices = self.page(FAMILY + ":- grandparent(X, Y), likes(Y, X).\n" + LEARN).sections["Matrices"]
        self.assertEqual(matrices.texts("figcaption"), ["Q 5 rules × 5 literals4 nonzeros, 16% full",
                                                        "D 5 atoms × 5 rules5 nonzeros, 20% full"])
        self.assertIn("parent(bob, cy)", matrices.texts("title"))

    def test_constraints_have_a_matrix(self):
        script = '? :: a(1).  ? :: a(2).  pos(a(1)).  neg(a(2)).  :- a(1), a(2).  learn a/1 with report = "r.html".'
        self.assertIn("C 1 constraint × 2 literals", self.page(script).sections["Matrices"].text())

    def test_metrics_are_of_valid_or_else_train_and_never_test(self):
        test = "test pos(grandparent(secret, cy)).\n"
        metrics = self.page(FAMILY + test + LEARN).sections["Metrics"]
        self.assertEqual(metrics.texts("b"), ["1.000"] * 5 + ["3"])
        self.assertNotIn("secret", self.read("r.html"))
        valid = "valid pos(grandparent(ann, di)).  valid pos(grandparent(eve, di)).  valid neg(grandparent(di, di)).\n"
        metrics = self.page(FAMILY + valid + test + LEARN).sections["Metrics"]
        self.assertEqual(metrics.texts("b")[:3], ["0.667", "1.000", "0.500"])

    def test_a_graph_has_proofs_from_its_own_facts(self):
        self.write_ring()
        sections = self.page("valid pos(next(n6, n7)).  valid pos(back(n8, n7))." + RING).sections
        self.assertEqual([row[:2] for row in sections["Metrics"].table()], [["next/2", "1"], ["back/2", "1"]])
        proofs = [details.texts("code") for details in sections["Rules"].all("details")]
        facts = {"{1}({0}, {2})".format(*line.split("\t")) for line in self.read("ring.tsv").splitlines()}
        self.assertGreater(len(proofs), 3)
        self.assertEqual(len(proofs), sum(row[2] != "0" for row in sections["Rules"].table()))
        for _, conclusion, *premises in proofs:
            self.assertLessEqual({conclusion, *(atom for atom in premises if not atom.startswith("not "))}, facts)
            self.assertNotIn(conclusion, premises)

    def test_every_method_gets_a_page(self):
        self.write_ring()
        for method in ("fill", "perceptron", "paths", "neural_lp", "max_neural_lp", "lnn", "ntp"):
            with self.subTest(method):
                using = "using chain" if method in ("fill", "ntp") else ""
                page = self.page(f"""load triples from "ring.tsv".  use templates.
                    learn skip/2 {using} with method = {method}, epochs = 20, report = "r.html".""")
                self.assertTrue(page.sections["Rules"].texts("details"))
                self.assertIn("Matrices", page.sections)
                self.assertLess(max(len(cell) for row in page.sections["Rules"].table() for cell in row[1:]), 12)

    def test_labels_give_a_confusion_matrix_and_misread_images(self):
        self.write_images()
        page = self.page(NETWORK + """
            pos(side(i0, left)).  pos(side(i1, right)).
            valid pos(side(i2, left)).  valid pos(side(i3, right)).  valid pos(side(i4, left)).
            valid pos(side(i5, left)).  valid pos(side(i7, right)).
            learn side/2 with epochs = 50, rate = 0.1, report = "r.html".""")
        networks = page.sections["Networks"]
        self.assertEqual(networks.table(), [["2", "1"], ["", "2"]])
        (image,) = networks.all("img")
        self.assertEqual(image.attributes["alt"], "i5")
        content = base64.b64decode(image.attributes["src"].removeprefix("data:image/png;base64,"), validate=True)
        self.assertEqual((content[:4], content[-8:-4]), (b"\x89PNG", b"IEND"))

    def test_without_labels_inputs_are_shown_by_class(self):
        self.write_images()
        page = self.page(NETWORK + """
            pos(same(i0, i2)).  neg(same(i0, i1)).  pos(same(i1, i3)).  test pos(side(i5, left)).
            learn same/2 with epochs = 50, rate = 0.1, report = "r.html".""")
        self.assertEqual([row[0] for row in page.sections["Networks"].table()], ["6", "6"])

    def test_text_stays_text_and_nothing_is_fetched(self):
        name = "'</code><script src=\"x\">&amp;<!--'"
        page = self.page((FAMILY + LEARN).replace("grandparent", "'<i>'").replace("parent", name).replace("cy", name))
        self.assertIn(f"'<i>'(X, Z) :- {name}(X, Y), {name}(Y, Z).", page.root.texts("summary"))
        self.assertEqual((len(page.root.texts("script")), page.root.texts("i")), (1, []))
        self.assertEqual([element.tag for element in page.root.all() if "src" in element.attributes], [])
        self.assertNotRegex(self.read("r.html"), r"https?:|url\(|@import")

    def test_the_page_is_the_same_at_any_number_of_threads(self):
        self.write_ring()
        pages = [self.page(RING, "--threads", count) and self.read("r.html") for count in (1, 3)]
        self.assertEqual(*pages)

    def test_a_report_changes_no_result(self):
        question = "?- grandparent(X, Y).  show rules."
        self.assertEqual(self.script(FAMILY + LEARN + question).stdout,
                         self.script(FAMILY + "learn grandparent/2." + question).stdout)

    def test_a_bad_path_is_refused_before_learning(self):
        for path, flags in (("nowhere/r.html", []), (".", []), ("r.html", ["--safe"])):
            done = self.script(FAMILY + LEARN.replace("r.html", path), *flags, status=1)
            self.assertEqual(done.stdout, "")
            self.assertIn(f'cannot write "{path}"', done.stderr)

    def test_a_failed_lesson_keeps_the_old_page(self):
        self.write("r.html", "old")
        self.refused(FAMILY + LEARN.replace("with", "with depht = 2,"), "depht")
        self.assertEqual((self.read("r.html"), len(os.listdir(self.folder))), ("old", 2))

    @unittest.skipUnless(os.path.exists("/dev/full"), "needs /dev/full")
    def test_a_failed_write_keeps_the_model(self):
        done = self.script(FAMILY + LEARN.replace("r.html", "/dev/full") + "?- grandparent(ann, di).")
        self.assertRegex(done.stderr, "warning: the model is kept, but has no report: .*No space")
        self.assertTrue(done.stdout.endswith("true\n"))

    @needs("chromium")
    @unittest.skipUnless(os.environ.get("DLP_BROWSER"), "starts a browser: set DLP_BROWSER=1")
    def test_a_browser_sorts_and_filters(self):
        self.write_ring()
        self.page(RING)
        self.write("r.html", self.read("r.html").replace("</body>", """<script>
            document.querySelectorAll('#Rules th')[2].click();
            const filter = document.querySelector('input');
            filter.value = 'skip(X, Y) :-';
            filter.dispatchEvent(new Event('input'));</script></body>"""))
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", f"--user-data-dir={self.folder / 'profile'}",
                 *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        dump = subprocess.run(["chromium", *flags, "--dump-dom", (self.folder / "r.html").as_uri()], check=True,
                              capture_output=True, encoding="utf-8", timeout=PATIENCE).stdout
        rules = Page(dump).sections["Rules"]
        rights = [int(row[2]) for row in rules.table()]
        self.assertEqual(rights, sorted(rights, reverse=True))
        shown = [row.text() for row in list(rules.all("tr"))[1:] if "hidden" not in row.attributes]
        self.assertEqual({re.match(r"\w+", text)[0] for text in shown}, {"skip"})
