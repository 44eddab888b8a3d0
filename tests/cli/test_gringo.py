"""Seeded random programs with negation, aggregates and bound questions, against gringo."""

import os
import re
import subprocess
from random import Random

from support import DlpTest, needs

ARITIES = [2, 2, 1, 2, 1, 2, 3, 2, 1]
STRATA = [0, 0, 0, 1, 1, 2, 2, 3, 3]


def atom(predicate, arguments):
    return f"p{predicate}({', '.join(map(str, arguments))})"


def random_rule(dice, head, constants):
    """The rule in dlp's dialect, and in gringo's."""

    def random_atom(limit, terms):
        predicate = dice.choice([p for p, stratum in enumerate(STRATA) if stratum < limit])
        return atom(predicate, dice.choices(terms, k=ARITIES[predicate]))

    stratum = STRATA[head]
    body = [random_atom(stratum + 1, [*"AABBCCD", dice.randrange(constants)]) for _ in range(dice.randint(1, 3))]
    bound = sorted(set(re.findall("[A-D]", "".join(body)))) or [0]
    if dice.random() < 0.4:
        body.append(f"E = ({dice.choice(bound)} + {dice.choice(bound)}) mod {constants}")
        bound.append("E")
    if dice.random() < 0.3:
        body.append(f"not {random_atom(stratum, [*bound, '_'])}")
    if dice.random() < 0.2:
        body.append(f"{dice.choice(bound)} {dice.choice(['<', '!=', '>='])} {dice.choice(bound)}")
    ours, theirs = body, [literal.replace(" mod ", " \\ ") for literal in body]
    if dice.random() < 0.3:
        kind = dice.choice(["count", "sum", "min", "max"])
        braces = f"{atom(dice.randrange(2), 'LM')}, {random_atom(stratum, [*bound, 'L', 'M'])}"
        ours.append(f"N = {kind} {{ {'' if kind == 'count' else 'L : '}{braces} }}, N < {2 * constants}")
        theirs.append(f"N = #{kind} {{ L, M : {braces} }}, #inf < N, N < {2 * constants}")
        bound.append("N")
    start = atom(head, dice.choices(bound, k=ARITIES[head]))
    return [f"{start} :- {', '.join(literals)}.\n" for literals in (ours, theirs)]


def random_program(dice, constants):
    facts = "".join(atom(p, dice.choices(range(constants), k=ARITIES[p])) + ".\n"
                    for p in range(3) for _ in range(constants ** ARITIES[p] // 3))
    rules = [random_rule(dice, p, constants) for p in range(3, len(ARITIES)) for _ in range(dice.randint(1, 3))]
    return [facts + "".join(dialect) for dialect in zip(*rules)]


class Gringo(DlpTest):
    @needs("gringo")
    def test_random_programs(self):
        for seed in range(int(os.environ.get("DLP_SEEDS", 8))):
            dice = Random(seed)
            constants = 22 if seed % 4 == 3 else 6  # the larger relations are joined in batches and as bits
            ours, theirs = random_program(dice, constants)
            ground = subprocess.run(["gringo", "--text", "-W", "none"], input=theirs, text=True, check=True,
                                    stdout=subprocess.PIPE).stdout
            model = [(int(p), *map(int, row.split(","))) for p, row in re.findall(r"^p(\d)\((.*)\)\.$", ground, re.M)]
            self.assertNotIn(":-", ground)
            # The bound questions come first, while nothing is known in full.
            questions = [(p, [dice.randrange(constants)]) for p in reversed(range(len(ARITIES)))]
            questions += [(p, []) for p in range(len(ARITIES))]
            script = ours + "".join(f"?- {atom(p, [*key, *'XYZ'][:ARITIES[p]])}.\n" for p, key in questions)
            for (p, key), result in zip(questions, self.results(script), strict=True):
                expected = sorted(row[1 + len(key):] for row in model if row[:1 + len(key)] == (p, *key))
                self.assertEqual([tuple(answer.values()) for answer in result["answers"]], expected, script)
