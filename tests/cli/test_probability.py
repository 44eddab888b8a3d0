"""`semantics probability` against the enumeration of possible worlds."""

import itertools
import math
from collections import Counter
from random import Random

from support import DlpTest

STRATA = ["abc", "de", "fg"]


def random_clauses(rng):
    """Triples of the heads with their weights, and the positive and the negated atoms of the body."""
    clauses = {}
    for level, names in enumerate(STRATA):
        below = "".join(STRATA[:level])
        for index in range(rng.randint(3, 5)):
            positive = tuple(rng.choices(below + names, k=rng.randint(1, 2))) if level or index > 1 else ()
            negative = tuple(rng.choices(below, k=rng.randint(0, 1))) if below else ()
            weights = rng.choice([[0.3], [0.8], [0.2, 0.5], [0.25, 0.75]] + [[None], [None], [0], [1]] * bool(positive))
            heads = tuple(rng.sample(names, len(weights)))
            clauses[heads, positive, negative] = weights
    return [(list(zip(heads, weights)), *body) for (heads, *body), weights in clauses.items()]


def spell(heads, positive, negative):
    body = ", ".join([*positive, *(f"not {atom}" for atom in negative)])
    head = "; ".join(atom if weight is None else f"{weight} :: {atom}" for atom, weight in heads)
    return f"{head} :- {body}." if body else f"{head}."


def outcomes(heads):
    chances = [(atom, 1 if weight is None else weight) for atom, weight in heads]
    return [pair for pair in [*chances, (None, 1 - sum(chance for _, chance in chances))] if pair[1] > 0]


def enumerate_worlds(clauses):
    totals = Counter()
    for world in itertools.product(*(outcomes(heads) for heads, _, _ in clauses)):
        rules = [(head, *clause[1:]) for (head, _), clause in zip(world, clauses) if head]
        true = set()
        for names in STRATA:
            while new := {head for head, positive, negative in rules
                          if head in names and true.issuperset(positive) and true.isdisjoint(negative)} - true:
                true |= new
        totals.update(dict.fromkeys(true, math.prod(chance for _, chance in world)))
    return totals


def grid(size):
    steps = [(x, y, x + dx, y + dy) for x in range(size) for y in range(size) for dx, dy in [(0, 1), (1, 0)]]
    return [(a * size + b, c * size + d) for a, b, c, d in steps if max(c, d) < size]


REACH = """
link(X, Y) :- edge(X, Y). link(Y, X) :- edge(X, Y).
reach(0). reach(Y) :- reach(X), link(X, Y).
"""


class ProbabilityTest(DlpTest):
    def scores(self, text):
        results = self.results("semantics probability.\n" + text)
        return [sum(answer.get("score", 1) for answer in result["answers"]) for result in results]

    def test_random_programs_agree_with_their_worlds(self):
        atoms = "".join(STRATA)
        for seed in range(40):
            clauses = random_clauses(Random(seed))
            if math.prod(len(outcomes(heads)) for heads, _, _ in clauses) > 2000:
                continue
            text = "\n".join(spell(*clause) for clause in clauses)
            expected = enumerate_worlds(clauses)
            for atom, score in zip(atoms, self.scores(text + "".join(f" ?- {atom}." for atom in atoms)), strict=True):
                self.assertAlmostEqual(score, expected[atom], 12, f"{atom} in\n{text}")

    def test_a_network_agrees_with_its_worlds(self):
        edges, connected = grid(3), 0
        for present in itertools.product([False, True], repeat=len(edges)):
            kept, reached = [set(edge) for edge in itertools.compress(edges, present)], {0}
            while new := {node for edge in kept if edge & reached for node in edge} - reached:
                reached |= new
            connected += 8 in reached
        text = "".join(f"0.5 :: edge({a}, {b}). " for a, b in edges) + REACH + "?- reach(8)."
        self.assertAlmostEqual(self.scores(text)[0], connected / 2 ** len(edges), 12)

    def test_many_independent_atoms(self):
        text = "n(1..30000). 0.00001 :: p(X) :- n(X). some :- p(_). none :- not some. ?- none."
        self.assertAlmostEqual(self.scores(text)[0], 0.99999 ** 30000, 9)

    def test_a_long_chain(self):
        text = "".join(f"next({step}, {step + 1}). " for step in range(30000))
        text += "up(0). 0.99999 :: up(N) :- up(M), next(M, N). ?- up(30000)."
        self.assertAlmostEqual(self.scores(text)[0], 0.99999 ** 30000, 9)

    def test_a_wide_choice(self):
        choice = "; ".join(f"0.001 :: pick({value})" for value in range(900))
        text = f"{choice}. within :- pick(X), X >= 37, X < 811. other :- not within. ?- within. ?- other. ?- pick(_)."
        for score, expected in zip(self.scores(text), [0.774, 0.226, 0.9], strict=True):
            self.assertAlmostEqual(score, expected, 12)

    def test_pairs_whose_halves_are_first_met_apart(self):
        text = """n(1..60). 0.1 :: a(X) :- n(X). 0.1 :: b(X) :- n(X).
                  some :- a(_). deep :- some. pair :- a(X), b(X). both :- deep, pair. ?- both."""
        self.assertAlmostEqual(self.scores(text)[0], 1 - 0.99 ** 60, 12)

    def test_a_weight_must_be_a_probability(self):
        for weight in [1.5, -0.5]:
            self.refused(f"semantics probability.\n{weight} :: a.\n?- a.", "script.dlp:2:")

    def test_a_diagram_past_the_limit_is_refused(self):
        facts = "".join(f"0.5 :: edge({a}, {b}). " for a, b in grid(9))
        errors = self.refused(f"semantics probability. {facts}{REACH}?- reach(80).", "past the size limit")
        self.assertRegex(errors, r"script.dlp:3:\d+: error(?s:.*)max_product")
