"""Seeded random weighted programs against a naive evaluator that tries every binding."""

import math
from itertools import product
from random import Random

from support import DlpTest

CONSTANTS = "abc"


def clip(x):
    return min(1.0, max(0.0, x))


def random_program(rng):
    """Facts of e, f and p; rules for p and q, which may be recursive. A literal is (negated, name, variables)."""
    facts = {(name, row): rng.choice([1, round(rng.uniform(0.5, 1), 2)])
             for name, share in (("e", 0.5), ("f", 0.4), ("p", 0.15)) for row in product(CONSTANTS, repeat=2)
             if rng.random() < share}
    facts["e", ("a", "b")], facts["f", ("b", "c")] = 0.9, 0.8
    rules = {}
    for head in "ppqq":
        body = rng.choice([["XY"], ["YX"], ["XZ", "ZY"], ["XY", "YZ"], ["ZX", "ZY", "XY"]])
        literals = [(False, rng.choice("efpq"), variables) for variables in body]
        literals += [(True, "f", "YX")] * (rng.random() < 0.3)
        rules[head, tuple(literals)] = round(rng.uniform(0.3, 1), 2)
    return facts, rules


def text_of(facts, rules):
    lines = [f"{f'{weight} :: ' * (weight != 1)}{name}({', '.join(row)})." for (name, row), weight in facts.items()]
    for (head, body), weight in rules.items():
        literals = ", ".join(f"{'not ' * negated}{name}({', '.join(used)})" for negated, name, used in body)
        lines.append(f"{weight} :: {head}(X, Y) :- {literals}.")
    return "\n".join(lines)


def matches_of(body, row, scores, kind, distinct):
    variables = sorted({variable for _, _, used in body for variable in used})
    for values in product(CONSTANTS, repeat=len(variables)):
        bound = dict(zip(variables, values))
        if (bound["X"], bound["Y"]) != row or (distinct and len(set(values)) < len(values)):
            continue
        truths = [scores.get((name, tuple(bound[v] for v in used)), 0) for _, name, used in body]
        truths = [clip(1 - truth) if negated else truth for (negated, _, _), truth in zip(body, truths)]
        yield (min(truths) if kind == "max_min" else max(0, 1 - sum(1 - x for x in truths)) if kind == "lukasiewicz"
               else math.prod(truths))


def score_of(atom, facts, rules, scores, kind, distinct):
    shares, reached = [], False
    for (head, body), weight in rules.items():
        found = list(matches_of(body, atom[1], scores, kind, distinct)) if head == atom[0] else []
        total = sum(found) if kind == "sum_product" else clip(sum(found)) if kind == "lukasiewicz" else max(found + [0])
        shares.append(min(weight, total) if kind == "max_min" else weight * total)
        reached |= total > 0
    stated = facts.get(atom, 0)
    if kind == "logistic":
        return stated or reached / (1 + math.exp(1 - sum(shares)))
    if kind.startswith("max"):
        return max(shares + [stated])
    return clip(stated + sum(shares)) if kind == "lukasiewicz" else stated + sum(shares)


def naive(facts, rules, kind, steps, distinct):
    scores = dict(facts)
    for _ in range(steps or 40):
        scores = {**facts, **{atom: score_of(atom, facts, rules, scores, kind, distinct)
                              for atom in product("pq", product(CONSTANTS, repeat=2))}}
    return scores


class Scores(DlpTest):
    def compare(self, kind, may_converge):
        for seed in range(12):
            rng = Random(f"{kind} {seed}")
            facts, rules = random_program(rng)
            steps, distinct = rng.randint(0 if may_converge else 1, 3), rng.random() < 0.4
            options = [f"distinct = {str(distinct).lower()}"] + [f"steps = {steps}"] * (steps > 0)
            options += ["bias = -1"] * (kind == "logistic")
            script = f"{text_of(facts, rules)}\nsemantics {kind} for p/2, q/2 with {', '.join(options)}.\n"
            expected = naive(facts, rules, kind, steps, distinct)
            questions = self.results(script + "?- p(X, Y). ?- q(X, Y). ?- p(a, Y). ?- q(X, b).")
            for result, name, given in zip(questions, "pqpq", [{}, {}, {"X": "a"}, {"Y": "b"}]):
                got = {(row["X"], row["Y"]): row["score"] for row in ({**given, **a} for a in result["answers"])}
                for row in product(CONSTANTS, repeat=2):
                    if given.items() <= dict(zip("XY", row)).items():
                        self.assertAlmostEqual(got.get(row, 0), expected[name, row], 7, f"{name}{row} in\n{script}")

    def test_max_product(self):
        self.compare("max_product", True)

    def test_max_min(self):
        self.compare("max_min", True)

    def test_sum_product(self):
        self.compare("sum_product", False)

    def test_vote(self):
        self.compare("vote", False)

    def test_logistic(self):
        self.compare("logistic", False)

    def test_lukasiewicz(self):
        self.compare("lukasiewicz", False)
