"""Learning from templates: what is found, what is saved, and what is said of awkward data."""

from itertools import product
from random import Random

from support import ROOT, DlpTest

FAMILY = "parent(ann, bob). parent(bob, cy). parent(bob, di). parent(cy, eve). parent(di, fay). likes(ann, eve).\n"
CHAIN = "grand(X, Z) :- ?p(X, Y), ?q(Y, Z).\n"
GRAND = "pos(grand(ann, cy)). pos(grand(ann, di)). pos(grand(bob, eve)). pos(grand(bob, fay)).\n"
GRAND_RULE = "grand(X, Z) :- parent(X, Y), parent(Y, Z)."
NAMED_CHAIN = "template chain: ?h(X, Z) :- ?p(X, Y), ?q(Y, Z).\n"


def town():
    """People mostly speak the language of their city, and often that of a friend. Gives facts and test examples."""
    rng = Random(0)
    city = {person: rng.randrange(8) for person in range(120)}
    facts = [f"language(c{c}, l{c % 5})." for c in range(8)]
    held_out = []
    for person, home in city.items():
        friend = rng.choice([other for other in city if other != person])
        facts += [f"lives(p{person}, c{home}).", f"friend(p{person}, p{friend})."]
        spoken = f"speaks(p{person}, l{home % 5 if rng.random() < 0.8 else city[friend] % 5})"
        held_out.append(f"test pos({spoken}).") if person % 6 == 0 else facts.append(spoken + ".")
    return "\n".join(facts) + "\n", "\n".join(held_out) + "\n"


def votes(rng, count, split):
    """A label that holds where two of four signs do, with a tenth of the labels wrong."""
    lines = []
    for item in (f"{split}{i}" for i in range(count)):
        signs = [sign for sign in "abcd" if rng.random() < 0.45]
        label = "pos" if (len(signs) >= 2) != (rng.random() < 0.1) else "neg"
        lines += [f"{sign}({item})." for sign in signs] + [f"item({item}).", f"{split} {label}(t({item}))."]
    return "\n".join(lines) + "\n"


class Learning(DlpTest):
    def rules(self, text, *flags):
        return sorted(rule["rule"] for result in self.results(text, *flags) for rule in result.get("rules", []))

    def test_recursion_and_invention_on_many_seeds(self):
        script = (ROOT / "examples" / "even.dlp").read_text()
        for seed in range(10):
            self.assertEqual(self.rows(script, "--seed", seed), [(16,), (18,), (20,)])

    def test_one_template_gives_several_rules(self):
        facts = "m(a, c). f(b, c). m(a, d). f(b, d). m(d, h). f(c, g).\n"
        examples = "".join(f"pos(t({x}, {y}))." for x, y in product("ab", "gh")) + "neg(t(a, c)).\n"
        self.assertEqual(self.rules(facts + examples + "t(X, Z) :- ?p(X, Y), ?q(Y, Z). learn t/2."),
                         [f"t(X, Z) :- {p}(X, Y), {q}(Y, Z)." for p, q in product("fm", repeat=2)])

    def test_targets_may_call_each_other(self):
        script = """zero(0). succ(X, Y) :- X in 0..30, Y = X + 1.
            template base: ?h(X) :- ?p(X).  template next: ?h(Y) :- ?p(X), succ(X, Y).
            pos(even({0, 2, 4, 6})). neg(even({1, 3, 5})). pos(odd({1, 3, 5})). neg(odd({0, 2, 4, 6})).
            learn even/1, odd/1 using base, next. ?- odd(X), X > 26."""
        self.assertEqual(self.rows(script), [(27,), (29,), (31,)])

    def test_a_hole_may_be_negated(self):
        script = """cell(1..6). wall({2, 5}). go(C) :- cell(C), ?p(C) where ?p in {wall, not wall}.
            pos(go({1, 3})). neg(go(2)). learn go/1."""
        self.assertEqual(self.rules(script), ["go(C) :- cell(C), not wall(C)."])

    def test_a_constraint_decides_between_fillings(self):
        script = "a({1, 2, 3}). b({1, 2, 4}). t(X) :- ?p(X). pos(t({1, 2})). neg(t(9)). other(9, 9). "
        self.assertEqual(self.rules(script + ":- t(3). learn t/1."), ["t(X) :- b(X)."])
        self.assertEqual(self.rules(script + ":- t(4). learn t/1."), ["t(X) :- a(X)."])

    def test_a_wrong_label_is_survived_and_named(self):
        for wrong in ("pos(grand(cy, ann)). neg(grand(ann, bob)).", "neg(grand(ann, bob)). pos(grand(eve, di))."):
            done = self.script(FAMILY + CHAIN + GRAND + wrong + " learn grand/2.")
            self.assertEqual(done.stdout, f"{GRAND_RULE}  % right 4, wrong 0\n")
            self.assertIn("1 positive example is left uncovered", done.stderr)

    def test_learning_again_replaces_the_rules(self):
        script = ("a({1, 2, 3}). b({1, 2, 4}). t(X) :- ?p(X). pos(t(1)). neg(t(4)). learn t/1. "
                  "retract a(1). b(1). retract b(4). learn t/1. ?- t(X).")
        self.assertEqual(self.rows(script), [(1,), (2,)])

    def test_what_defines_the_examples_is_no_candidate(self):
        script = FAMILY + """truth(X, Z) :- parent(X, Y), parent(Y, Z). pos(grand(X, Y)) :- truth(X, Y).
            grand(X, Y) :- ?p(X, Y).""" + CHAIN + "learn grand/2."
        self.assertEqual(self.rules(script), [GRAND_RULE])

    def test_weights_are_chosen_where_they_do_better(self):
        rng = Random(1)
        script = votes(rng, 600, "train") + votes(rng, 300, "test") + "t(X) :- ?p(X). learn t/1. evaluate t/1."
        learned, figures = self.results(script)
        self.assertIn("logistic", learned["semantics"][0])
        self.assertGreater(figures["accuracy"], 0.85)

    def test_a_fact_does_not_prove_itself(self):
        script = "r(a, b). r(c, d). r(e, f). s(a, b). r(X, Y) :- ?p(X, Y). learn r/2."
        self.assertEqual(self.rules(script), ["r(X, Y) :- s(X, Y)."])

    def test_open_weights_of_a_choice_add_up_to_one(self):
        script = """semantics probability. toss(1..8). ? :: side(T, heads); ? :: side(T, tails) :- toss(T).
            pos(side(1..6, heads)). pos(side(7..8, tails)). neg(side(1, tails)). learn side/2. ?- side(1, S)."""
        (_, heads), (_, tails) = self.rows(script)
        self.assertAlmostEqual(heads, 7 / 9, 2)
        self.assertAlmostEqual(heads + tails, 1, 3)


class Models(DlpTest):
    METHODS = ("fill", "fill, semantics = sum_product", "lnn", "ntp")

    def test_a_saved_model_scores_alike_in_a_new_process(self):
        facts, held_out = town()
        for method in self.METHODS:
            ask = "evaluate all. ?- speaks(P, L)."
            learn = f'learn speaks/2 using chain with method = {method}. save rules to "model.dlp". '
            _, figures, answers = self.results(facts + held_out + NAMED_CHAIN + learn + ask)
            self.assertGreater(figures["hits3"], 0.4, method)
            self.assertTrue(self.read("model.dlp").startswith("% dlp model 1\n"))
            again = self.results("semantics max_min.\n" + facts + held_out + 'include "model.dlp". ' + ask)
            self.assertEqual(again, [figures, answers], method)

    def test_threads_and_kernels_do_not_change_a_model(self):
        facts, _ = town()
        for method in self.METHODS:
            script = f"{facts}{NAMED_CHAIN}learn speaks/2 using chain with method = {method}."
            outputs = {self.script(script, "--threads", threads, env={"DLP_KERNELS": kernels}).stdout
                       for threads, kernels in ((1, "avx512"), (3, "portable"))}
            self.assertEqual(len(outputs), 1, method)

    def test_a_model_holds_what_it_needs_and_no_data(self):
        script = FAMILY + "up(X, Y) :- parent(X, Y). unused(X) :- likes(X, _).\n" + GRAND
        self.script(script + 'grand(X, Z) :- up(X, Y), ?q(Y, Z) where ?q in {up}. learn all. save rules to "m.dlp".')
        self.assertEqual(self.read("m.dlp"), "% dlp model 1\nup(X, Y) :- parent(X, Y).\n"
                                             "grand(X, Z) :- up(X, Y), up(Y, Z).  % right 4, wrong 0\n")

    def test_an_invented_predicate_is_saved_under_the_name_of_its_target(self):
        self.script((ROOT / "examples" / "even.dlp").read_text() + 'save rules to "m.dlp".')
        other = 'zero(0). step(0, 1). include "m.dlp". '
        self.assertEqual(self.rows(other + "?- even(X), X < 4."), [(0,), (2,)])
        self.assertEqual(self.rows(other + "?- step(X, Y)."), [(0, 1)])


class AwkwardData(DlpTest):
    def said(self, text):
        return self.script(FAMILY + CHAIN + GRAND + text).stderr

    def test_both_labels(self):
        self.assertIn("grand(ann, cy) is both pos and neg", self.said("neg(grand(ann, cy)). learn grand/2."))

    def test_unknown_constants(self):
        self.assertIn("occurs in no fact, such as grand(anne, cy)", self.said("pos(grand(anne, cy)). learn grand/2."))

    def test_computed_constants_are_known(self):
        script = "n(X) :- X in 0..9. big(X) :- n(X), X > 4. t(X) :- ?p(X). pos(t(7)). neg(t(3)). learn t/1."
        self.assertEqual(self.script(script).stderr, "")

    def test_test_examples_that_are_facts(self):
        self.assertIn("also among the training facts", self.said("test pos(parent(ann, bob)). evaluate parent/2."))

    def test_a_hole_with_no_candidate(self):
        errors = self.refused(FAMILY + "t(X) :- ?p(X, _, _). pos(t(ann)). learn t/1.", "no usable template")
        self.assertRegex(errors, r"script.dlp:2:9: warning: the hole \?p has no candidate")

    def test_a_single_class(self):
        self.refused(FAMILY + CHAIN + "neg(grand(ann, bob)). learn grand/2.", "only negative examples")
        self.refused(FAMILY + CHAIN + GRAND + "learn grand/2 with negatives = predicates.", "only one class")

    def test_a_loss_that_is_not_finite(self):
        script = "semantics sum_product. b. ?(0.9) :: a :- b. 2 :: a :- a. pos(a()). learn a/0."
        self.refused(script, "the loss stopped being finite")

    def test_options(self):
        script = FAMILY + CHAIN + GRAND + "learn grand/2 "
        self.refused(script + "with top_k = 2.", "top_k")
        self.refused(script + "with method = lnn, alpha = 0.6.", "alpha must be above 2 / 3")
        self.refused(NAMED_CHAIN + script + "using chian.", "did you mean chain?")
