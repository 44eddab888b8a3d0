"""Proofs that are large, or that programs read."""

import subprocess
from xml.etree import ElementTree

from support import DlpTest, needs


class Why(DlpTest):
    def test_a_deep_proof_stays_narrow_and_flat(self):
        script = "n(0). n(Y) :- n(X), X < 5000, Y = X + 1. why n(5000)."
        lines = self.script(script).stdout.splitlines()
        self.assertLess(max(map(len, lines)), 100)
        self.assertEqual(sum("% by" in line for line in lines), 5000)
        self.assertEqual([node["fact"] for node in self.results(script)[0]["proof"]],
                         [f"n({n})" for n in range(5000, -1, -1)])

    def test_shared_subtrees_do_not_multiply(self):
        script = "f(0). f(1). f(N) :- N in 2..80, A = N - 1, B = N - 2, f(A), f(B). why f(80)."
        self.assertEqual(self.script(script).stdout.count("% by"), 79)
        self.assertEqual(len(self.results(script)[0]["proof"]), 81)

    def test_why_not_abridges_a_large_model(self):
        graph = "".join(f"r{k}(X, Y) :- X in {10 * k}..{10 * k + 9}, Y = X + 1. pos(q(X, Y)) :- r{k}(X, Y). "
                        for k in range(15))
        output = self.script(graph + "learn q/2 with method = paths, depth = 1. why not q(1, 9).").stdout
        self.assertEqual(output.count("fails at"), 10)
        self.assertRegex(output, r"and \d+ more of the learned rules\n\Z")

    def test_json(self):
        rule = "big(X) :- n(X), X > 1."
        proved, refuted = self.results(f"n(1..2). {rule} why big(2). why not big(1).")
        self.assertEqual(proved, {"why": "big(2)", "holds": True, "proof": [
            {"fact": "big(2)", "stated": False, "steps": [{"rule": rule, "premises": [1], "conditions": ["2 > 1"]}]},
            {"fact": "n(2)", "stated": True, "steps": []}]})
        self.assertEqual(refuted, {"why_not": "big(1)", "holds": False, "obstacles": [
            {"rule": rule, "head_matches": True, "literal": "1 > 1", "bindings": {"X": 1}}]})

    @needs("dot")
    def test_graphviz_shows_symbols_as_text(self):
        symbol = r"""'"]; x -> y [label="<b>&lt;\\N'"""
        script = f"p({symbol}). q(X) :- p(X), X != a. why q({symbol})"
        drawing = self.script(f"{script} with format = dot.").stdout
        picture = subprocess.run(["dot", "-Tsvg"], input=drawing, capture_output=True, text=True, check=True).stdout
        labels = [text.text for text in ElementTree.fromstring(picture).iter("{http://www.w3.org/2000/svg}text")]
        self.assertEqual(len(labels), 4)
        self.assertLessEqual({node["fact"] for node in self.results(f"{script}.")[0]["proof"]}, set(labels))
