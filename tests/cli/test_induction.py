"""The method perceptron, where a test needs generated data or several processes."""

import signal
import subprocess
import time
from random import Random

from support import DLP, PATIENCE, DlpTest


def ring_world(tag, sizes):
    """Cycles of these sizes, each with a tail into it and out of it. Returns the facts and the labels."""
    facts, labels = "", {}
    for size in sizes:
        ring = [f"{tag}{size}_{i}" for i in range(size)]
        walk = [f"in{ring[0]}a", f"in{ring[0]}b", *ring, ring[0], f"out{ring[0]}a", f"out{ring[0]}b"]
        facts += "".join(f"arc({a}, {b}).\n" for a, b in zip(walk, walk[1:]))
        labels.update({node: node in ring for node in walk})
    return facts, labels


def examples(labels):
    return "".join(f"{'pos' if true else 'neg'}(t({name})).\n" for name, true in labels.items())


def hopeless():
    random = Random(1)
    facts = "".join(f"r{k}(c{i}, c{random.randrange(400)}).\n" for k in range(6) for i in range(400))
    return facts + examples({f"c{i}": random.random() < 0.5 for i in range(400)})


def rules_of(result):
    return [rule["rule"] for rule in result["rules"]]


class InductionTest(DlpTest):
    def test_saved_rules_hold_in_a_larger_world(self):
        facts, labels = ring_world("a", [2, 3, 4, 5])
        self.script(facts + examples(labels) + 'learn t/1. save rules to "model.dlp".')
        facts, labels = ring_world("b", [13, 29])
        self.assertEqual({row[0] for row in self.rows(facts + 'include "model.dlp". ?- t(X).')},
                         {node for node, true in labels.items() if true})

    def test_wrong_labels_and_useless_predicates_leave_the_program_alone(self):
        random = Random(2)
        facts = "first(n0).\n" + "".join(f"next(n{i}, n{i + 1}). junk(n{i}, n{random.randrange(150)}).\n"
                                         for i in range(150))
        wrong = {10, 33, 61, 90, 122}
        labels = {f"n{i}": (i % 3 == 0) != (i in wrong) for i in range(151)}
        script = facts + examples(labels) + "learn t/1 with effort = 2."
        result, again = (self.results(script, "--threads", threads)[0] for threads in (1, 3))
        self.assertEqual(result, again)
        self.assertEqual(rules_of(result), ["t(X) :- first(X).", "t(X) :- next(Y, X), next(Z, Y), next(W, Z), t(W)."])
        self.assertCountEqual(result["mistakes"], [f"{'neg' if i % 3 == 0 else 'pos'}(t(n{i}))" for i in wrong])

    def test_weights_are_chosen_where_many_signs_add_up(self):
        random = Random(3)
        signs = {f"c{i}": [k for k in range(11) if random.random() < 0.5] for i in range(700)}
        facts = "".join(f"case({name}).\n" + "".join(f"s{k}({name}).\n" for k in own) for name, own in signs.items())
        labels = [(name, len(own) > 5) for name, own in signs.items()]
        held_out = "".join("test " + line for line in examples(dict(labels[500:])).splitlines(True))
        script = facts + examples(dict(labels[:500])) + held_out
        weighted, good, plain, poor = self.results(
            script + "learn t/1 with effort = 1. evaluate t/1. "
                     "learn t/1 with effort = 1, semantics = max_product. evaluate t/1.")
        self.assertIn("logistic", weighted["semantics"][0])
        self.assertEqual(plain["semantics"], [])
        self.assertGreater(good["accuracy"], max(0.9, poor["accuracy"]))

    def test_a_popper_bias_bounds_the_rules(self):
        self.write("task/bk.pl", "".join(f"next({i}, {i + 1}). jump({i}, {i + 2}).\n" for i in range(12)))
        self.write("task/exs.pl", "".join(f"{'pos' if j == i + 2 else 'neg'}(t({i}, {j})).\n"
                                          for i in range(11) for j in range(13)))
        for body, expected in ((2, ["t(X, Y) :- next(X, Z), next(Z, Y)."]), (1, [])):
            self.write("task/bias.pl", f"head_pred(t, 2). body_pred(next, 2). max_body({body}).")
            self.assertEqual(rules_of(self.results('load popper from "task". learn all.')[-1]), expected)

    def test_a_relation_learns_from_its_own_facts(self):
        facts = "".join(f"born(p{i}, t{i % 12}). lies(t{i % 12}, c{i % 4}).\n" for i in range(60))
        facts += "".join(f"citizen(p{i}, c{i % 4}).\n" for i in range(1, 60))
        for refine in ("true", "false"):
            result, best = self.results(facts + f"learn citizen/2 with method = perceptron, refine = {refine}.\n"
                                                "predict citizen(p0, C) with top = 1.")
            self.assertIn("citizen(X, Y) :- born(X, A), lies(A, Y).", rules_of(result))
            self.assertEqual(best["answers"][0]["C"], "c0")

    def test_seconds_cut_a_hopeless_search_short(self):
        errors = self.script(hopeless() + "learn t/1 with seconds = 0.1, effort = 7.").stderr
        self.assertIn("was cut short", errors)

    def test_an_interrupt_keeps_the_best_rules_so_far(self):
        self.write("script.dlp", hopeless() + "?- r0(c0, _). learn t/1 with effort = 7.")
        with subprocess.Popen([DLP, "-q", "--format", "json", "script.dlp"], cwd=self.folder, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            process.stdout.readline()
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate(timeout=PATIENCE)
        self.assertEqual(process.returncode, 130)
        self.assertIn('"learn"', output)
        self.assertIn("was cut short", errors)
