#!/usr/bin/env python3
"""Learns classic tasks with no template, and tests the saved rules on new worlds three times the size.

The first twenty follow Evans and Grefenstette (2018). A run is solved when its rules are exactly right.
"""

from __future__ import annotations

import argparse
import itertools
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random
from statistics import median

from harness import dlp, print_table

Fact = tuple[str, ...]  # a predicate, then its arguments
World = Callable[[Random, int], Iterator[Fact]]


def numbers(_: Random, size: int) -> Iterator[Fact]:
    yield "zero", "n0"
    for number in range(size):
        yield "succ", f"n{number}", f"n{number + 1}"


def lists(random: Random, size: int) -> Iterator[Fact]:
    """Three lists of numbers, each of which ends in the number 0."""
    yield from numbers(random, size // 2)
    for part in (2, 3, 4):
        cells = ["n0", *(f"l{part}_{place}" for place in range(size // part))]
        for tail, cell in itertools.pairwise(cells):
            yield "cons", cell, tail
            yield "value", cell, f"n{random.randint(1, size // 2)}"


def family(random: Random, size: int) -> Iterator[Fact]:
    """Descendants of one couple, with those whom they marry. A name starts with m for a man."""
    serial = itertools.count(1)
    unmarried, people = ["m0"], 1
    while people < size:
        heir = unmarried.pop(random.randrange(len(unmarried)))
        wife, husband = sorted([heir, f"{'f' if heir[0] == 'm' else 'm'}{next(serial)}"])
        children = [f"{random.choice('fm')}{next(serial)}" for _ in range(random.randint(1, 3))]
        yield "married", husband, wife
        for child in children:
            yield "father", husband, child
            yield "mother", wife, child
            yield from (("brother" if child[0] == "m" else "sister", child, it) for it in children if it != child)
        unmarried += children
        people += 1 + len(children)


def graph(random: Random, size: int) -> Iterator[Fact]:
    pairs = list(itertools.permutations([f"v{node}" for node in range(size)], 2))
    yield "red", "c0"
    yield from (("edge", *pair) for pair in random.sample(pairs, size + size // 5))
    yield from (("neq", *pair) for pair in pairs)
    yield from (("colour", f"v{node}", f"c{random.randrange(3)}") for node in range(size))


def rings(random: Random, size: int) -> Iterator[Fact]:
    """A cycle and a path, with trees on them whose edges point either way."""
    cycle = random.randint(2, size // 2)
    path_end = cycle + random.randint(2, size // 3)
    for node in range(size):
        if node < cycle:
            ends = [node, (node + 1) % cycle]
        elif node < path_end:
            ends = [node, node + 1] if node + 1 < path_end else []
        else:
            ends = random.sample([node, random.randrange(node)], 2)
        if ends:
            yield "edge", f"v{ends[0]}", f"v{ends[1]}"


@dataclass(frozen=True)
class Task:
    world: World
    size: int
    background: str
    arity: int
    solution: str  # of t


PARENT = "p(X, Y) :- father(X, Y). p(X, Y) :- mother(X, Y). "
PATH = "p(X, Y) :- edge(X, Y). p(X, Y) :- p(X, Z), edge(Z, Y). "


def multiples(of: int) -> str:
    return f"t(X) :- zero(X). t(A{of}) :- t(A0), " + ", ".join(f"succ(A{i}, A{i + 1})" for i in range(of)) + "."


TASKS = {
    "predecessor": Task(numbers, 10, "zero succ", 2, "t(X, Y) :- succ(Y, X)."),
    "even": Task(numbers, 16, "zero succ", 1, multiples(2)),
    "odd": Task(numbers, 16, "zero succ", 1, "t(X) :- zero(Y), succ(Y, X). t(X) :- t(Z), succ(Z, Y), succ(Y, X)."),
    "less-than": Task(numbers, 12, "zero succ", 2, "t(X, Y) :- succ(X, Y). t(X, Y) :- t(X, Z), succ(Z, Y)."),
    "fizz": Task(numbers, 20, "zero succ", 1, multiples(3)),
    "buzz": Task(numbers, 27, "zero succ", 1, multiples(5)),
    "member": Task(lists, 14, "cons value", 2, "t(X, L) :- value(L, X). t(X, L) :- cons(L, T), t(X, T)."),
    "length": Task(lists, 14, "cons zero succ", 2, "t(N, N) :- zero(N). t(L, N) :- cons(L, T), t(T, M), succ(M, N)."),
    "son": Task(family, 24, "father brother sister", 2,
                "m(X) :- father(X, _). m(X) :- brother(X, _). t(X, Y) :- father(Y, X), m(X)."),
    "grandparent": Task(family, 24, "father mother", 2, PARENT + "t(X, Y) :- p(X, Z), p(Z, Y)."),
    "husband": Task(family, 18, "father mother brother sister", 2, "t(X, Y) :- married(X, Y)."),
    "uncle": Task(family, 24, "father mother brother", 2, PARENT + "t(X, Y) :- brother(X, Z), p(Z, Y)."),
    "related": Task(family, 16, "father", 2,
                    "t(X, Y) :- father(X, Y). t(X, Y) :- t(Y, X). t(X, Y) :- t(X, Z), t(Z, Y)."),
    "father": Task(family, 18, "married mother brother sister", 2, "t(X, Y) :- father(X, Y)."),
    "undirected": Task(graph, 8, "edge", 2, "t(X, Y) :- edge(X, Y). t(X, Y) :- edge(Y, X)."),
    "adjacent-red": Task(graph, 12, "edge colour red", 1, "t(X) :- edge(X, Y), colour(Y, C), red(C)."),
    "two-children": Task(graph, 12, "edge neq", 1, "t(X) :- edge(X, Y), edge(X, Z), Y != Z."),
    "colouring": Task(graph, 12, "edge colour", 1, "t(X) :- edge(X, Y), colour(X, C), colour(Y, C)."),
    "connected": Task(graph, 10, "edge", 2, PATH + "t(X, Y) :- p(X, Y)."),
    "cyclic": Task(rings, 16, "edge", 1, PATH + "t(X) :- p(X, X)."),
    "ancestor": Task(family, 20, "father mother brother married", 2,
                     PARENT + "t(X, Y) :- p(X, Y). t(X, Y) :- t(X, Z), p(Z, Y)."),
    "reaches-red": Task(graph, 12, "edge colour red", 1, "t(X) :- colour(X, C), red(C). t(X) :- edge(X, Y), t(Y)."),
    "same-cycle": Task(rings, 14, "edge", 2, PATH + "t(X, Y) :- p(X, Y), p(Y, X)."),
    "double": Task(numbers, 16, "zero succ", 2,
                   "t(X, X) :- zero(X). t(X, Y) :- t(A, B), succ(A, X), succ(B, C), succ(C, Y)."),
    "last": Task(lists, 14, "cons value zero", 2,
                 "t(L, X) :- value(L, X), cons(L, T), zero(T). t(L, X) :- cons(L, T), t(T, X)."),
}


def text_of(facts: list[Fact]) -> str:
    return "".join(f"{name}({', '.join(row)}).\n" for name, *row in facts)


def derived(task: Task, program: str, folder: Path) -> set[Fact]:
    """The atoms of t that score above a half."""
    names = "ABCD"[:task.arity]
    answers = dlp(f"{program}\n?- t({', '.join(names)}).", folder=folder).results("answers")[-1]["answers"]
    return {("t", *(answer[name] for name in names)) for answer in answers if answer.get("score", 1) > 0.5}


def sample(task: Task, random: Random, worlds: int, scale: int, useless: int,
           folder: Path) -> tuple[str, set[Fact], set[Fact]]:
    """The background of some worlds, their true atoms, and all their atoms."""
    facts: list[Fact] = []
    shown: list[Fact] = []
    atoms: set[Fact] = set()
    for index in range(worlds):
        world = [(name, *(f"w{index}{it}" for it in row)) for name, *row in task.world(random, task.size * scale)]
        visible = [fact for fact in world if fact[0] in task.background.split()]
        constants = sorted({it for _, *row in visible for it in row})
        for extra in range(useless):
            visible += [(f"junk{extra}", *random.choices(constants, k=1 + (extra % 3 > 0))) for _ in constants]
        facts += world
        shown += visible
        atoms |= {("t", *row) for row in itertools.product(constants, repeat=task.arity)}
    return text_of(shown), derived(task, text_of(facts) + task.solution, folder) & atoms, atoms


def attempt(task: Task, seed: int, options: argparse.Namespace, folder: Path) -> tuple[bool, float]:
    """Whether it was solved, and the seconds that learning took."""
    random = Random(seed)
    background, true, atoms = sample(task, random, 12 if options.noise else 6, 1, options.useless, folder)
    flips = round(options.noise * min(len(true), len(atoms - true)))
    wrong = {*random.sample(sorted(true), flips), *random.sample(sorted(atoms - true), flips)}
    labels = "".join(f"{'pos' if atom in true ^ wrong else 'neg'}(t({', '.join(atom[1:])})).\n"
                     for atom in sorted(atoms))
    settings = options.settings and f" with {options.settings}"
    run = dlp(f'{background}{labels}learn t/{task.arity}{settings}.\nsave rules to "model.dlp".',
              "--seed", str(seed), folder=folder)
    background, true, atoms = sample(task, random, 3, 3, options.useless, folder)
    return derived(task, background + 'include "model.dlp".', folder) & atoms == true, run.wall


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="*", help=f"default: all of {', '.join(TASKS)}")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--noise", type=float, default=0, help="the share of the rarer label that is flipped")
    parser.add_argument("--useless", type=int, default=0, help="how many random predicates are added")
    parser.add_argument("--with", dest="settings", default="", help="options for learn: 'refine = false'")
    options = parser.parse_args()
    if unknown := set(options.tasks) - set(TASKS):
        parser.error(f"no task is named {min(unknown)}")
    with tempfile.TemporaryDirectory() as folder:
        runs = {name: [attempt(TASKS[name], seed, options, Path(folder)) for seed in range(options.seeds)]
                for name in options.tasks or TASKS}
    runs["all"] = [run for each in runs.values() for run in each]
    print_table(["task", "solved", "median s", "slowest s"],
                ([name, f"{sum(solved for solved, _ in each)}/{len(each)}", median(wall for _, wall in each),
                  max(wall for _, wall in each)] for name, each in runs.items()))


if __name__ == "__main__":
    main()
