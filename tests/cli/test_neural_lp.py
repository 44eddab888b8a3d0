"""The methods neural_lp and max_neural_lp, from the command line."""

import signal
import subprocess
import time
import unittest
from random import Random

from support import DLP, PATIENCE, DlpTest

METHODS = ("neural_lp", "max_neural_lp")
QUICK = "epochs = 12, batch = 32, depth = 2"


def firms(people=60, seed=0):
    """Facts in which `reports_to` is mostly works_at followed by the inverse of manages."""
    random = Random(seed)
    facts = []
    for person in range(people):
        firm = random.randrange(people // 4)
        facts += [f"works_at(p{person}, f{firm}).", f"likes(p{person}, p{random.randrange(people)})."]
        if random.random() < 0.8:
            facts.append(f"reports_to(p{person}, b{firm}).")
    facts += [f"manages(b{firm}, f{firm})." for firm in range(people // 4)]
    return "\n".join(facts) + "\n"


FACTS = firms()
PLANTED = "reports_to(X, Y) :- works_at(X, A), manages(Y, A)."
EVERYTHING = "?- reports_to(X, Y).\n"


def learn(method, options=QUICK, targets="reports_to/2"):
    return f"learn {targets} with method = {method}, {options}.\n"


class NeuralLpTest(DlpTest):
    def scores(self, text):
        return {(row[0], row[1]): row[2] for row in self.rows(text)}

    def test_finds_a_chain_with_an_inverse(self):
        rule = self.results(FACTS + learn("max_neural_lp"))[0]["rules"][0]
        self.assertEqual((rule["rule"], rule["right"]), (PLANTED, FACTS.count("reports_to")))
        self.assertEqual(rule["wrong"], FACTS.count("works_at") - rule["right"])
        notes = self.script(FACTS + learn("neural_lp")).stderr
        self.assertIn(PLANTED, notes.split("\n")[0])
        self.assertRegex(notes, r"explains? \d+\.\d% of the model's \d+ predictions")

    def test_the_saved_text_is_the_model(self):
        for method in METHODS:
            with self.subTest(method):
                before = self.scores(FACTS + learn(method, targets="reports_to/2, works_at/2") +
                                     'save rules to "model.dlp".\n' + EVERYTHING)
                model = FACTS + 'include "model.dlp".\n'
                self.assertEqual(self.scores(model + EVERYTHING), before)
                self.assertGreater(len(before), FACTS.count("reports_to"))
                for question in "?- reports_to(X, b3).", "?- reports_to(X, b3), X != nobody.":
                    answers = dict(self.rows(model + question))
                    self.assertEqual(set(answers), {x for x, y in before if y == "b3"})
                    for x, score in answers.items():
                        self.assertAlmostEqual(score, before[x, "b3"], places=12)
                new = max((x for x in answers if f"reports_to({x}, b3)" not in FACTS), key=answers.get)
                self.assertIn("manages(b3, f3)", self.script(model + f"why reports_to({new}, b3).").stdout)

    def test_one_model_at_any_number_of_threads(self):
        for method in METHODS:
            script = FACTS + learn(method, "epochs = 2, batch = 64", "all")
            self.assertEqual(self.script(script, "--threads", 1).stdout, self.script(script, "--threads", 3).stdout)

    def test_threshold_and_rules_limit_the_extraction(self):
        def weights(options):
            return [rule["weight"] for rule in self.results(FACTS + learn("max_neural_lp", options))[0]["rules"]]

        every = weights(f"{QUICK}, threshold = 0")
        self.assertEqual(len(every), 8 + 8 * 8 - 1)  # all but the one that restates its head
        self.assertEqual(weights(f"{QUICK}, threshold = {(every[4] + every[5]) / 2}"), every[:5])
        self.assertEqual(weights(f"{QUICK}, threshold = 0, rules = 1"), every[:1])

    def test_labelled_examples_are_predicted_above_one_half(self):
        facts = "".join(f"next({i}, {i + 1}).\n" for i in range(12))
        examples = "".join(f"pos(skip({i}, {i + 2})). neg(skip({i}, {i + 1})). neg(skip({i + 2}, {i})).\n"
                           for i in range(8)) + "pos(skip(9, 3)).\n"
        for method in METHODS:
            with self.subTest(method):
                script = facts + examples + learn(method, "depth = 2", "skip/2") + "?- skip(X, Y)."
                model, answers = self.results(script)
                self.assertEqual(model["mistakes"], ["pos(skip(9, 3))"])
                predicted = {(answer["X"], answer["Y"]) for answer in answers["answers"] if answer["score"] > 0.5}
                self.assertEqual(predicted, {(i, i + 2) for i in range(11)})

    def test_own_facts_beside_negative_examples_with_new_constants(self):
        script = FACTS + "neg(reports_to(nobody, b1)). neg(reports_to(p1, f1)).\n" + learn("max_neural_lp")
        self.assertIn(PLANTED, self.script(script).stdout)

    def test_a_later_target_leaves_an_earlier_model_alone(self):
        for method in METHODS:
            with self.subTest(method):
                first = FACTS + learn(method)
                self.assertEqual(self.scores(first + learn(method, targets="works_at/2") + EVERYTHING),
                                 self.scores(first + EVERYTHING))

    def test_names_the_relations_that_it_leaves_out(self):
        script = FACTS + learn("neural_lp", targets="works_at/2") + learn("max_neural_lp")
        self.assertIn("leave out what has scores: works_at/2\n", self.script(script).stderr)

    def test_learning_again_replaces_the_invented_predicates(self):
        once = self.script(FACTS + learn("neural_lp") + 'save rules to "once.dlp".')
        self.script(FACTS + learn("neural_lp", "epochs = 1") + learn("neural_lp") + 'save rules to "twice.dlp".')
        self.assertIn("reports_to_2(X, Y)", once.stdout)
        self.assertEqual(self.read("twice.dlp"), self.read("once.dlp"))

    def test_seconds_keeps_the_best_so_far(self):
        for method in METHODS:
            self.assertTrue(self.results(FACTS + learn(method, "epochs = 10000000, seconds = 0.1"))[0]["rules"])

    def test_an_interrupt_keeps_the_best_so_far(self):
        self.write("script.dlp", FACTS + "?- manages(b0, f0).\n" + learn("max_neural_lp", "epochs = 10000000"))
        with subprocess.Popen([DLP, "-q", "script.dlp"], cwd=self.folder, text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.DEVNULL) as process:
            process.stdout.readline()
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            output = process.communicate(timeout=PATIENCE)[0]
        self.assertEqual(process.returncode, 130)
        self.assertIn(":: reports_to(X, Y) :- ", output)

    def test_says_when_no_chain_reaches_the_examples(self):
        for method in METHODS:
            done = self.script("p(a, b). p(c, d). pos(t(a, d)).\n" + learn(method, "epochs = 1", "t/2"))
            self.assertEqual(done.stdout, "")
            self.assertIn("try more facts, or a larger depth", done.stderr)

    def test_refuses_what_it_cannot_learn(self):
        self.refused("p(a, b). pos(t(a)). learn t/1 with method = neural_lp.", "cannot learn t/1")
        self.refused("p(a). p(b). pos(t(a, b)). learn t/2 with method = neural_lp.", "no binary facts")
        self.refused(FACTS + learn("max_neural_lp", "depth = 9"), "depth must be from 1 to 8")
        self.refused(FACTS + learn("max_neural_lp", "threshold = 2"), "threshold")
        self.refused(FACTS + learn("neural_lp", "semantics = vote"), "semantics")
        self.refused(FACTS + "template t: ?h(X, Y) :- ?p(X, Y). learn reports_to/2 using t with method = neural_lp.",
                     "takes no templates")


if __name__ == "__main__":
    unittest.main()
