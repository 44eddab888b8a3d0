"""Training through rules, on generated tensors whose classes are never shown to the learner."""

import os
import signal
import subprocess
import unittest
from random import Random

from support import DLP, DlpTest
from tensor_files import idx, read_safetensors, safetensors

CLASSES, SIDE, COUNT = 4, 8, 240
TRUTH = [row % CLASSES for row in range(COUNT)]
LAYERS = "conv(4, 3), maxpool(2), relu, linear(16), relu, linear(4)"
SETUP = f"""load tensors from "images" with prefix = i.
network net = [{LAYERS}].
neural digit/2 = net over 0..3.
load digit/2 from "labels" as test with prefix = i.
"""
SUM = "sum(A, B, S) :- digit(A, X), digit(B, Y), S = X + Y.\n"


def image(label, random):
    """A bright quarter, in noise."""
    return [random.randrange(100) + 150 * (y // 4 * 2 + x // 4 == label) for y in range(SIDE) for x in range(SIDE)]


def draws(size, count=200):
    random = Random(size)
    return [random.sample(range(COUNT), size) for _ in range(count)]


def sums(split=""):
    return "".join(f"{split} pos(sum(i{a}, i{b}, {TRUTH[a] + TRUTH[b]})).\n" for a, b in draws(2))


class Networks(DlpTest):
    def setUp(self):
        super().setUp()
        random = Random(0)
        self.pixels = [image(label, random) for label in TRUTH]
        self.write("images", idx([COUNT, SIDE, SIDE], sum(self.pixels, [])))
        self.write("labels", idx([COUNT], TRUTH))

    def learn(self, program, options="epochs = 12", targets="all"):
        """Expects the digits to be learned, and returns the result of `learn`."""
        learned, evaluated = self.results(f"{SETUP}{program}\nlearn {targets} with {options}. evaluate digit/2.")
        self.assertGreater(evaluated["accuracy"], .97)
        return learned

    def test_sums_teach_the_digits_in_every_mode(self):
        self.learn(SUM + sums())
        for loss in ["rules", "constraints", "both"]:
            learned = self.learn(SUM + sums(), f"epochs = 12, semantics = lukasiewicz, loss = {loss}")
            self.assertEqual(learned["semantics"], ["semantics lukasiewicz for sum/3."])

    def test_facts_serve_as_examples(self):
        self.learn(SUM + sums().replace("pos(", "").replace("))", ")"), targets="sum/3")

    def test_holes_take_as_many_rules_as_the_labels_call_for(self):
        learned = self.learn("""less(X, Y) :- X in 0..3, Y in 0..3, X < Y. equal(X, X) :- X in 0..3.
            next(X, X + 1) :- X in 0..2. t(A, B) :- digit(A, X), digit(B, Y), ?r(X, Y).""" + "".join(
            f"{'pos' if TRUTH[a] <= TRUTH[b] else 'neg'}(t(i{a}, i{b}))." for a, b in draws(2)))
        self.assertEqual({rule["rule"].split()[-2]: (rule["right"], rule["wrong"]) for rule in learned["rules"]},
                         {"less(Z,": (sum(TRUTH[a] < TRUTH[b] for a, b in draws(2)), 0),
                          "equal(Z,": (sum(TRUTH[a] == TRUTH[b] for a, b in draws(2)), 0)})

    def test_direct_labels(self):
        self.learn('load digit/2 from "labels" as train with prefix = i.')

    def test_negative_examples_and_negation(self):
        self.learn("lacks(A, B, N) :- N in 0..3, digit(A, _), digit(B, _), not digit(A, N), not digit(B, N)." + "".join(
            f"{'neg' if n in (TRUTH[a], TRUTH[b]) else 'pos'}(lacks(i{a}, i{b}, {n}))."
            for a, b in draws(2, 80) for n in range(CLASSES)))

    def test_an_input_may_stand_twice(self):
        """Were the two taken as independent, the sum 2 would have three explanations, and 1 would have two."""
        done = self.script(SETUP + SUM + "pos(sum(i0, i0, 1)). pos(sum(i1, i1, 2)). learn sum/3. ?- digit(i1, 1).")
        self.assertIn("no network could get 1 of the training examples right, such as pos(sum(i0, i0, 1))", done.stderr)
        self.assertGreater(float(done.stdout.split()[0]), .95)

    def test_placeholders_give_the_weights_that_plain_grounding_gives(self):
        guarded = "".join(f"known(i{row})." for row in range(COUNT)) + SUM.replace(":-", ":- known(A),")
        scores = [self.rows(f"{SETUP}{rules}{sums()} learn sum/3 with epochs = 2. ?- digit(i5, K).")
                  for rules in (SUM, guarded)]
        for placed, plain in zip(*scores):
            self.assertAlmostEqual(placed[1], plain[1], places=4)

    def test_rules_may_compare_the_names_of_inputs(self):
        self.learn("first(A, B, X) :- digit(A, X), digit(B, _), A < B."
                   "first(A, B, X) :- digit(A, _), digit(B, X), B < A."
                   + "".join(f"pos(first(i{a}, i{b}, {TRUTH[min(a, b, key=str)]}))." for a, b in draws(2)))

    def test_long_numbers_with_a_carry(self):
        program = """carry(E, 0, 0) :- column(E, 0, _, _, _).
            carry(E, J, D) :- carry(E, I, C), column(E, I, A, B, R), digit(A, X), digit(B, Y),
                              R = (X + Y + C) mod 4, D = (X + Y + C) // 4, J = I + 1.
            adds(E, C) :- carry(E, 15, C)."""
        for example, rows in enumerate(draws(30, 30)):
            carry = 0
            for place, (a, b) in enumerate(zip(rows[:15], rows[15:])):
                carry, digit = divmod(TRUTH[a] + TRUTH[b] + carry, CLASSES)
                program += f"column({example}, {place}, i{a}, i{b}, {digit})."
            program += f"pos(adds({example}, {carry}))."
        self.learn(program)

    def test_open_weights_are_fitted_too(self):
        program = "? :: loud(A) :- digit(A, 0). ? :: tone(A, low); ? :: tone(A, high) :- digit(A, 1)."
        program += "".join(f"{'pos' if row % 16 in (0, 4, 8) else 'neg'}(loud(i{row}))." for row in range(COUNT))
        program += "".join(f"pos(tone(i{row}, {'high' if row % 20 == 1 else 'low'}))." for row in range(1, COUNT, 4))
        rules = self.learn(program + 'load digit/2 from "labels" as train with prefix = i.')["rules"]
        self.assertEqual([round(rule["weight"], 1) for rule in rules][1:], [.8, .2])
        self.assertAlmostEqual(rules[0]["weight"], .75, delta=.05)

    def test_constraints_take_part_in_the_loss(self):
        """Only two classes have labels; the constraint says what the others are."""
        self.learn("".join(f"pos(digit(i{row}, {row % 4})). pair(i{row}, i{row + 2})."
                           for row in range(COUNT) if row % 4 < 2)
                   + ":- pair(A, B), digit(A, X), digit(B, Y), Y != X + 2.")

    def test_valid_examples_keep_the_best_epoch(self):
        """Here they contradict the training examples, so that is the first."""
        program = SETUP + "pos(digit(i0, 0)). valid pos(digit(i0, 1)). learn digit/2 with epochs = 99. ?- digit(i0, 0)."
        self.assertLess(self.rows(program)[0][0], .7)
        self.assertGreater(self.rows(program.replace("valid", "test"))[0][0], .8)

    def test_the_seed_alone_decides_the_weights(self):
        def weights(*flags):
            self.script(SETUP.replace(LAYERS, "conv(64, 3), relu, dropout(0.1), conv(64, 3), linear(4)") + SUM + sums()
                        + 'learn sum/3 with epochs = 1, batch = 50. save rules to "m.dlp".', *flags)
            return (self.folder / "m.net.safetensors").read_bytes()
        one = weights("--threads", 1)
        self.assertEqual(one, weights("--threads", 3))
        self.assertNotEqual(one, weights("--seed", 9))

    def test_a_saved_model_gives_the_same_scores_anywhere(self):
        (self.folder / "my models").mkdir()
        question = "?- sum(i1, i2, S)."
        scores = self.rows(f"""{SETUP}{SUM}{sums()} learn sum/3 with epochs = 2.
            save rules to "my models/m.dlp". {question}""")
        self.write("m.net.safetensors", "not those of the model")
        load, include = 'load tensors from "images" with prefix = i. ', 'include "my models/m.dlp". '
        self.assertEqual(self.rows(load + include + question), scores)
        self.assertEqual(self.rows(include + load + question), scores)
        self.assertIn(f"network net = [input(1, 8, 8), {LAYERS}].", self.read("my models/m.dlp"))
        arrays, metadata = read_safetensors((self.folder / "my models/m.net.safetensors").read_bytes())
        self.assertEqual(metadata, {"format": "pt", "dlp": "1"})
        self.assertEqual({name: shape for name, (shape, _) in arrays.items()},
                         {"0.weight": [4, 1, 3, 3], "0.bias": [4], "4.weight": [16, 36], "4.bias": [16],
                          "6.weight": [4, 16], "6.bias": [4]})
        self.write("my models/m.net.safetensors", safetensors(
            {name.replace("0.", "conv1.").replace("4.", "fc9.").replace("6.", "fc10."): arrays[name]
             for name in reversed(arrays)}))
        self.assertEqual(self.rows(load + include + question), scores)

    def test_training_goes_on_from_where_it_was_and_a_new_declaration_starts_afresh(self):
        labels, question = 'load digit/2 from "labels" as train with prefix = i.', "?- digit(i1, 1)."
        results = self.results(f"""{SETUP}{labels} learn digit/2 with epochs = 9. {question}
            learn digit/2 with epochs = 1, rate = 1e-9. {question} network net = [{LAYERS}]. {question}""")
        trained, again, fresh = (result["answers"][0]["score"] for result in results if "answers" in result)
        self.assertAlmostEqual(trained, again, places=4)
        self.assertLess(fresh, .6)

    def test_features_need_no_scaling(self):
        self.write("f.csv", "".join(f"r{row},{5000 + 900 * (row % 2) + row},{row // 2 % 2 / 1000}\n"
                                    for row in range(80)))
        result = self.results("""load tensors from "f.csv". network net = [linear(8), tanh, linear(2)].
            neural odd/2 = net over {no, yes}. """ + "".join(
            f"{'test' * (row >= 60)} pos(odd(r{row}, {['no', 'yes'][(row + row // 2) % 2]}))." for row in range(80))
            + "learn odd/2. evaluate odd/2.")
        self.assertEqual(result[-1]["accuracy"], 1)

    def test_what_cannot_be_learned_is_an_error(self):
        self.refused(SETUP + SUM + "pos(sum(img1, img2, 3)). learn sum/3.", "no training example depends on")
        self.refused(SETUP.replace(LAYERS, "linear(4), " * 9 + "linear(4)") + SUM + sums()
                     + "learn sum/3 with rate = 1e6.", "stopped being finite")

    def test_the_clock_and_an_interrupt_keep_what_was_learned(self):
        endless = f"{SETUP}{SUM}{sums()} learn sum/3 with epochs = 100000000"
        self.script(endless + ', seconds = 0.05. save rules to "m.dlp".')
        self.assertTrue((self.folder / "m.net.safetensors").exists())
        self.write("script.dlp", f"{endless}.".replace("learn sum/3", "?- 1 < 2. learn sum/3"))
        with subprocess.Popen([DLP, "script.dlp"], cwd=self.folder, text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as process:
            process.stdout.readline()
            with self.assertRaises(subprocess.TimeoutExpired):
                process.wait(.3)
            process.send_signal(signal.SIGINT)
            self.assertRegex(process.stderr.read(), "stopping early|interrupted")
        self.assertEqual(process.returncode, 130)

    @unittest.skipUnless(os.environ.get("DLP_TORCH"), "set DLP_TORCH to a Python that has torch")
    def test_pytorch_gives_the_same_scores(self):
        layers = "conv(3, 3, 2, 1), tanh, maxpool(2, 1), dropout(0.1), linear(5), sigmoid, linear(4)"
        scores = self.rows(f"""{SETUP.replace(LAYERS, layers)}{SUM}{sums()} learn sum/3 with epochs = 3.
            save rules to "m.dlp". ?- digit(i0, K).""")
        arrays, _ = read_safetensors((self.folder / "m.net.safetensors").read_bytes())
        theirs = subprocess.check_output([os.environ["DLP_TORCH"]], text=True, input=f"""if True:
            from torch import nn, tensor
            net = nn.Sequential(nn.Conv2d(1, 3, 3, 2, 1), nn.Tanh(), nn.MaxPool2d(2, 1), nn.Dropout(0.1), nn.Flatten(),
                                nn.Linear(27, 5), nn.Sigmoid(), nn.Linear(5, 4)).eval()
            net.load_state_dict({{name: tensor(data).view(shape) for name, (shape, data) in {arrays}.items()}})
            print(*net(tensor({self.pixels[0]}).view(1, 1, 8, 8) / 255).softmax(1)[0].tolist())""").split()
        for label, score in scores:
            self.assertAlmostEqual(score, float(theirs[label]), places=5)
