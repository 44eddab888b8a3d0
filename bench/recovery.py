#!/usr/bin/env python3
"""How often a planted rule is learned back, in the settings of de Jong and Sha (2019), section 4.

Five predicates hold at random, and one of them more often wherever some of the others do. Recall is the share of runs
in which that rule is among the three most precise. PR-AUC ranks the rules of all runs together by their weights.
"""

from __future__ import annotations

import argparse
import re
from dataclasses import dataclass
from itertools import product
from random import Random
from typing import Any

from harness import dlp, print_table

NAMES = [f"p{i}" for i in range(5)]
METHODS = {"fill": "method = fill", "ntp": "method = ntp", "greedy": "method = ntp, top_k = 1, all_paths = false"}


@dataclass(frozen=True)
class Setting:
    body: int
    arity: int
    constants: int
    strength: float


SETTINGS = [Setting(1, 1, 200, 1), Setting(1, 2, 60, 1), Setting(2, 1, 400, 1), Setting(2, 2, 60, 1),
            Setting(3, 1, 800, 1), Setting(2, 1, 50, 1), Setting(1, 1, 200, 0.7), Setting(2, 1, 400, 0.7)]


def plant(setting: Setting, rng: Random) -> tuple[str, list[str]]:
    """A script up to the options of `learn`, and the predicates of the planted rule, the head first."""
    planted = rng.sample(NAMES, 1 + setting.body)
    lines = []
    for row in product(range(setting.constants), repeat=setting.arity):
        holding = {name for name in NAMES if rng.random() < 0.5 / setting.arity}
        if holding >= set(planted[1:]):
            holding = holding - {planted[0]} | ({planted[0]} if rng.random() < setting.strength else set())
        lines += [f"{name}({', '.join(f'c{i}' for i in row)})." for name in sorted(holding)]
    arguments = ", ".join("XY"[:setting.arity])
    body = ", ".join(f"?b{i}({arguments})" for i in range(setting.body))
    return "\n".join([*lines, f"template shape: ?h({arguments}) :- {body}.", "learn all using shape with "]), planted


def is_planted(rule: dict[str, Any], planted: list[str]) -> bool:
    head, *body = re.findall(r"p\d", rule["rule"])
    return bool(head == planted[0]) and set(body) == set(planted[1:])


def average_precision(scored: list[tuple[float, bool]]) -> float:
    hits = [weight for weight, right in scored if right]
    precisions = [sum(hit >= weight for hit in hits) / sum(other >= weight for other, _ in scored) for weight in hits]
    return sum(precisions) / max(len(hits), 1)


def measure(setting: Setting, options: str, seeds: int) -> list[object]:
    found, seconds = 0, 0.0
    scored: list[tuple[float, bool]] = []
    for seed in range(seeds):
        script, planted = plant(setting, Random(f"{setting} {seed}"))
        run = dlp(f"{script}rules = 3, {options}.", "--seed", str(seed))
        rules = run.results("learn")[0]["rules"]
        rules.sort(key=lambda rule: -(rule["right"] + 0.5) / (rule["right"] + rule["wrong"] + 1))
        found += any(is_planted(rule, planted) for rule in rules[:3])
        scored += [(rule["weight"], is_planted(rule, planted)) for rule in rules]
        seconds += run.wall
    return [found / seeds, average_precision(scored), seconds / seeds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", help=f"any of {', '.join(METHODS)}; default: all")
    parser.add_argument("--seeds", type=int, default=20)
    args = parser.parse_args()
    for method in args.methods or METHODS:
        print_table([f"{method}: body, arity, constants, strength", "recall", "PR-AUC", "seconds"],
                    ([f"{s.body}, {s.arity}, {s.constants}, {s.strength}", *measure(s, METHODS[method], args.seeds)]
                     for s in SETTINGS))
        print()


if __name__ == "__main__":
    main()
