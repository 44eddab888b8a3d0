#!/usr/bin/env python3
"""Learning from hand-written templates: Countries, a chain on UMLS, and three small programs on many seeds."""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from random import Random

from harness import dlp, print_table

Row = tuple[str, ...]
World = tuple[str, set[Row], list[str]]  # the facts, the true rows of t, and the constants

COUNTRIES = "locatedIn(X, Z) :- ?p(X, Y), ?q(Y, Z).\nlocatedIn(X, Z) :- ?p(X, W), ?q(W, Y), ?r(Y, Z).\n"
CHAIN = "t(X, Z) :- ?p(X, Y), ?q(Y, Z).\n"


def load(folder: Path, *splits: str) -> str:
    return "".join(f"load triples from {json.dumps(str(folder / f'{split}.txt'))}"
                   f"{'' if split == 'train' else f' as {split}'}.\n" for split in splits)


def countries(data: Path, method: str) -> Iterator[list[object]]:
    """Each test country with its region is a positive example, and with the four others a negative one."""
    for task in ("s1", "s2", "s3"):
        folder = data / f"countries-{task}"
        regions = (folder / "regions.txt").read_text(encoding="utf-8").split()
        truths = [line.split("\t") for line in (folder / "test.txt").read_text(encoding="utf-8").splitlines()]
        examples = "".join(f"test {'pos' if region == truth else 'neg'}(locatedIn({json.dumps(country)}, {region})).\n"
                           for (country, _, truth), region in product(truths, regions))
        run = dlp(f"{load(folder, 'train', 'valid')}{COUNTRIES}learn locatedIn/2 with method = {method}.\n"
                  f"{examples}evaluate locatedIn/2.")
        yield [f"{task}, {method}", float(run.results("evaluate")[0]["auc_pr"]), run.wall]


def chain(data: Path, name: str) -> list[object]:
    run = dlp(load(data / name, "train", "valid", "test") +
              "template chain: ?h(X, Z) :- ?p(X, Y), ?q(Y, Z).\nlearn all using chain.\nevaluate all.")
    return [name, run.results("evaluate")[0]["mrr"], len(run.results("learn")[0]["rules"]), run.wall, run.megabytes]


def facts(name: str, rows: set[Row]) -> str:
    return "".join(f"{name}({', '.join(row)}).\n" for row in sorted(rows))


def composed(first: set[Row], second: set[Row]) -> set[Row]:
    return {(x, z) for x, y in first for middle, z in second if y == middle}


def numbers(_rng: Random, size: int) -> World:
    names = [f"n{i}" for i in range(size)]
    return "zero(n0).\n" + facts("succ", set(zip(names, names[1:]))), {(name,) for name in names[::2]}, names


def family(rng: Random, size: int) -> World:
    names = [f"p{i}" for i in range(size)]
    mother, father = ({(rng.choice(names[sex:i:2]), names[i]) for i in range(4, size)} for sex in (0, 1))
    parent: set[Row] = {*mother, *father}
    return facts("mother", set(mother)) + facts("father", set(father)), composed(parent, parent), names


def graph(rng: Random, size: int) -> World:
    names = [f"v{i}" for i in range(size)]
    edges: set[Row] = {tuple(rng.sample(names, 2)) for _ in range(size * 6 // 5)}
    closure = set(edges)
    while not composed(closure, edges) <= closure:
        closure |= composed(closure, edges)
    return facts("edge", edges), closure, names


PROGRAMS: dict[str, tuple[Callable[[Random, int], World], int, str]] = {
    "even": (numbers, 1, "t(X) :- ?p(X).\nt(X) :- ?p(Y), ?q(Y, X).\nstep(X, Z) :- ?p(X, Y), ?q(Y, Z).\n"),
    "grandparent": (family, 2, CHAIN),
    "connected": (graph, 2, "t(X, Y) :- ?p(X, Y).\n" + CHAIN),
}


def attempt(name: str, seed: int) -> tuple[bool, float]:
    """Whether the rules learned on one world are plain, and exactly right on a larger one; and the time to learn."""
    world, arity, templates = PROGRAMS[name]
    rng = Random(f"{name} {seed}")
    known, true, constants = world(rng, 30)
    labels = "".join(f"{'pos' if row in true else 'neg'}(t({', '.join(row)})).\n"
                     for row in product(constants, repeat=arity))
    run = dlp(f"{known}{templates}{labels}learn t/{arity}.", "--seed", str(seed))
    model = run.results("learn")[0]
    known, true, _ = world(rng, 90)
    question = f"?- t({', '.join('XY'[:arity])})."
    answers = dlp(known + "\n".join(rule["rule"] for rule in model["rules"]) + question).results("answers")[0]
    return not model["semantics"] and {tuple(answer.values()) for answer in answers["answers"]} == true, run.wall


def programs(seeds: int) -> Iterator[list[object]]:
    for name in PROGRAMS:
        runs = [attempt(name, seed) for seed in range(seeds)]
        yield [name, f"{sum(solved for solved, _ in runs)} of {seeds}", max(seconds for _, seconds in runs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds umls and countries-s1 to countries-s3")
    parser.add_argument("--seeds", type=int, default=50)
    args = parser.parse_args()
    data = args.data.resolve()
    print_table(["Countries", "AUC-PR", "seconds"], [*countries(data, "fill"), *countries(data, "lnn")])
    print()
    print_table(["chain template", "MRR", "rules", "seconds", "MB"], [chain(data, "umls")])
    print()
    print_table(["program", "solved", "slowest, seconds"], programs(args.seeds))


if __name__ == "__main__":
    main()
