#!/usr/bin/env python3
"""Plants rules in a random graph, and checks that `learn all.` gives each back as the first rule of its relation."""

from __future__ import annotations

import argparse
import tempfile
from collections import defaultdict
from pathlib import Path
from random import Random

from harness import dlp, print_table

BASE_RELATIONS = 12
LENGTHS = (1, 2, 2, 2, 2, 3, 3, 3)
DEGREE = 0.9  # facts of one base relation for each entity
KEPT = 0.8  # of what a rule derives; the rest is missing from the graph
NOISE = 0.05  # random facts for each one derived

Hop = tuple[int, bool]  # a base relation, and whether it is taken backwards
Pair = tuple[int, int]


def rule_text(head: str, hops: list[Hop]) -> str:
    places = ["X", *"ABC"[:len(hops) - 1], "Y"]
    atoms = (f"b{base}({places[i + backwards]}, {places[i + 1 - backwards]})"
             for i, (base, backwards) in enumerate(hops))
    return f"{head}(X, Y) :- {', '.join(atoms)}."


def follow(bases: list[list[Pair]], hops: list[Hop]) -> list[Pair]:
    first, *rest = ([(b, a) for a, b in bases[base]] if backwards else bases[base] for base, backwards in hops)
    for edges in rest:
        ends = defaultdict(list)
        for start, end in edges:
            ends[start].append(end)
        first = [(start, end) for start, middle in first for end in ends.get(middle, ())]
    return first


def generate(path: Path, triples: int, seed: int) -> tuple[int, dict[str, str]]:
    """Writes about so many triples. Returns how many, and the rule of each planted relation."""
    random = Random(seed)
    per_entity = BASE_RELATIONS * DEGREE + sum(DEGREE ** length * (KEPT + NOISE) for length in LENGTHS)
    entities = round(triples / per_entity)

    def random_pairs(count: float) -> list[Pair]:
        return [(random.randrange(entities), random.randrange(entities)) for _ in range(round(count))]

    bases = [random_pairs(DEGREE * entities) for _ in range(BASE_RELATIONS)]
    relations = {f"b{number}": pairs for number, pairs in enumerate(bases)}
    rules = {}
    for number, length in enumerate(LENGTHS):
        hops = [(base, random.random() < 0.5) for base in random.sample(range(BASE_RELATIONS), length)]
        derived = follow(bases, hops)
        name = f"p{number}"
        relations[name] = [pair for pair in derived if random.random() < KEPT] + random_pairs(NOISE * len(derived))
        rules[name] = rule_text(name, hops)
    with path.open("w", encoding="utf-8") as file:
        for name, pairs in relations.items():
            file.writelines(f"e{a}\t{name}\te{b}\n" for a, b in pairs)
    return sum(map(len, relations.values())), rules


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--triples", type=int, default=3_000_000)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        count, planted = generate(Path(name) / "graph.tsv", args.triples, args.seed)
        run = dlp(f'load triples from "graph.tsv".\nlearn all with seconds = {args.seconds}.', folder=Path(name))
    rules = run.results("learn")[0]["rules"]
    firsts: dict[str, str] = {}
    for rule in rules:
        firsts.setdefault(rule["rule"].partition("(")[0], rule["rule"])
    missed = [rule for head, rule in planted.items() if firsts.get(head) != rule]
    print_table(["triples", "planted", "given back", "rules in all", "seconds", "MB"],
                [[count, len(planted), len(planted) - len(missed), len(rules), run.wall, run.megabytes]])
    for text in missed:
        print(f"missed {text}  The first is {firsts.get(text.partition('(')[0])}")
    return int(bool(missed))


if __name__ == "__main__":
    raise SystemExit(main())
