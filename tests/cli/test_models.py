"""`models` against brute force and against clingo."""

import itertools
import json
import subprocess
from random import Random

from support import DlpTest, needs


def random_rules(rng, atoms):
    """Triples of a head, or None for a constraint, and the positive and the negated atoms of a body."""
    rules = []
    for _ in range(rng.randint(0, 3)):
        a, b = rng.sample(atoms, 2)
        rules += [(a, [], [b]), (b, [], [a])]
    for _ in range(rng.randint(1, 2 * len(atoms))):
        positive = rng.choices(atoms, k=rng.choice([0, 1, 1, 1, 2]))
        negative = rng.choices(atoms, k=rng.choice([0, 0, 0, 1, 2]))
        constraint = (positive or negative) and rng.random() < 0.07
        rules.append((None if constraint else rng.choice(atoms), positive, negative))
    return rules


def spell(rules):
    lines = []
    for head, positive, negative in rules:
        body = ", ".join(positive + [f"not {atom}" for atom in negative])
        lines.append(f"{head or ''}{' :- ' if body else ''}{body}.")
    return "\n".join(lines) + "\n"


def consequences(rules, true, assumed):
    return {head for head, positive, negative in rules if true.issuperset(positive) and assumed.isdisjoint(negative)}


def is_stable(rules, model):
    least = set()
    while (larger := consequences(rules, least, model)) != least:
        least = larger
    return least == model


def brute_force(rules, atoms):
    subsets = (set(subset) for size in range(len(atoms) + 1) for subset in itertools.combinations(atoms, size))
    supported = [model for model in subsets if consequences(rules, model, model) == model]
    return [model for model in supported if is_stable(rules, model)], supported


def normal(models):
    return sorted(sorted(atom.replace(" ", "") for atom in model) for model in models)


def random_program(rng):
    """A program with variables, recursion, unstratified negation and `_` under `not`."""
    lines = ["d(1..3).", "p(X) :- d(X), not q(X).", "q(X) :- d(X), not p(X)."]
    lines += [f"e({rng.randint(1, 3)}, {rng.randint(1, 3)})." for _ in range(4)]
    arities = {"p": 1, "q": 1, "r": 1, "s": 2, "t": 2, "e": 2}

    def atom(names, terms):
        name = rng.choice(names)
        return name, rng.choices(terms, k=arities[name])

    for _ in range(rng.randint(3, 8)):
        body = [atom("pqrstee", "XXYYZ1") for _ in range(rng.randint(1, 2))]
        bound = [term for _, terms in body for term in terms]
        negated = [atom("pqrste", bound + ["_"]) for _ in range(rng.randint(0, 1))]
        body += [("not " + name, terms) for name, terms in negated]
        head, *literals = (f"{name}({', '.join(terms)})" for name, terms in [atom("prrsstt", bound), *body])
        lines.append(f"{head if rng.random() < 0.93 else ''} :- {', '.join(literals)}.")
    return "\n".join(lines) + "\n"


def random_graph(seed, nodes, edges):
    pairs = Random(seed).sample(list(itertools.combinations(range(1, nodes + 1), 2)), edges)
    return f"node(1..{nodes}).\n" + "".join(f"edge({a}, {b}).\n" for a, b in pairs)


COLOURING = """
hue(r). hue(g). hue(b).
colour(N, C) :- node(N), hue(C), not other(N, C).
other(N, C) :- colour(N, D), hue(C), C != D.
:- edge(A, B), colour(A, C), colour(B, C).
"""
TOURS = """
arc(A, B) :- edge(A, B). arc(B, A) :- edge(A, B).
go(A, B) :- arc(A, B), not skip(A, B).
skip(A, B) :- arc(A, B), not go(A, B).
:- go(A, B), go(A, C), B < C.
:- go(A, C), go(B, C), A < B.
seen(B) :- go(1, B).
seen(B) :- seen(A), go(A, B).
:- node(N), not seen(N).
"""
QUEENS = """
queen(R, C) :- line(R), line(C), not free(R, C).
free(R, C) :- line(R), line(C), not queen(R, C).
:- line(R), not queen(R, _).
:- queen(R, C), queen(S, C), R < S.
:- queen(R, C), queen(R, D), C < D.
:- queen(R, C), queen(S, D), R < S, S - R = D - C.
:- queen(R, C), queen(S, D), R < S, S - R = C - D.
"""


class ModelsTest(DlpTest):
    def models(self, text, options="", *flags):
        return self.results(f"{text}\nmodels{options}.", *flags)[-1]

    def clingo(self, text):
        done = subprocess.run(["clingo", "0", "--outf=2"], input=text, capture_output=True, encoding="utf-8")
        return normal(witness["Value"] for witness in json.loads(done.stdout)["Call"][0].get("Witnesses", []))

    def test_random_programs_agree_with_brute_force(self):
        for seed in range(50):
            rng = Random(seed)
            atoms = [rng.choice([name, f"p({name})"]) for name in "abcdefg"[:rng.randint(2, 7)]]
            rules = random_rules(rng, atoms)
            results = self.results(spell(rules) + "models. models with kind = supported.")
            for result, expected in zip(results, brute_force(rules, atoms), strict=True):
                self.assertEqual(normal(result["models"]), normal(expected), spell(rules))
                self.assertTrue(result["complete"])

    @needs("clingo")
    def test_random_programs_agree_with_clingo(self):
        for seed in range(15):
            text = random_program(Random(seed))
            self.assertEqual(normal(self.models(text)["models"]), self.clingo(text), text)

    @needs("clingo")
    def test_tours_agree_with_clingo(self):
        for seed in range(2):
            text = random_graph(seed, 11, 26) + TOURS
            self.assertEqual(normal(self.models(text)["models"]), self.clingo(text))

    def test_every_tour_of_a_complete_graph_is_listed(self):
        self.assertEqual(len(self.models(random_graph(0, 7, 21) + TOURS, " with show = go/2")["models"]), 720)

    def test_a_long_search_lists_each_model_once(self):
        models = self.models("line(1..10)." + QUEENS, " with show = queen/2")["models"]
        self.assertEqual((len(models), len(set(map(tuple, models)))), (724, 724))

    def test_none_is_proved(self):
        result = self.models(random_graph(1, 50, 170) + COLOURING)
        self.assertEqual((result["models"], result["complete"]), ([], True))

    def test_a_limit_gives_the_same_models_at_any_number_of_threads(self):
        text = random_graph(1, 50, 80) + COLOURING
        one, two = (self.models(text, " with limit = 3", "--threads", threads) for threads in (1, 2))
        self.assertEqual(one, two)
        self.assertEqual((len(one["models"]), one["complete"]), (3, False))

    def test_descent_finds_models(self):
        self.assertEqual(self.models(random_graph(1, 20, 25) + COLOURING, " with limit = 2")["by_descent"], 2)

    def test_a_timeout_ends_an_endless_list(self):
        self.refused(random_graph(1, 60, 10) + COLOURING + "models.", "time", "--timeout", "0.1")

    def test_unfit_programs_and_options_are_refused(self):
        choice = "d(1..2). p(X) :- d(X), not q(X). q(X) :- d(X), not p(X). "
        self.refused(choice + "n(N) :- N = count { p(_) }. models.", "an aggregate cannot range over p/1")
        self.refused(choice + ":- N = count { p(_) }, N > 1. models.", "an aggregate cannot range over p/1")
        self.refused(choice + "0.5 :: w :- p(1). models.", "w/0 depends on unstratified negation")
        self.refused(choice + "models with kind = minimal.", "supported")
        self.refused(choice + "models with limit = 0.", "limit")
        self.refused(choice + "models with show = p/2.", "no such predicate")
        self.refused(choice + "models with show = [1].", "`show` takes predicates")
