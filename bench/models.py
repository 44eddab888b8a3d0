#!/usr/bin/env python3
"""Times `models` beside clingo, where that is installed, on the same generated programs."""

from __future__ import annotations

import argparse
import itertools
import json
import shutil
import sys
import tempfile
from dataclasses import dataclass
from random import Random

from harness import Run, dlp, measure, print_table

COLOURING = """
hue(r). hue(g). hue(b).
pick(N, C) :- node(N), hue(C), not other(N, C).
other(N, C) :- pick(N, D), hue(C), C != D.
:- edge(A, B), pick(A, C), pick(B, C).
"""
TOUR = """
arc(A, B) :- edge(A, B). arc(B, A) :- edge(A, B).
pick(A, B) :- arc(A, B), not skip(A, B).
skip(A, B) :- arc(A, B), not pick(A, B).
:- pick(A, B), pick(A, C), B < C.
:- pick(A, C), pick(B, C), A < B.
seen(B) :- pick(1, B).
seen(B) :- seen(A), pick(A, B).
:- node(N), not seen(N).
"""
QUEENS = """
pick(R, C) :- line(R), line(C), not free(R, C).
free(R, C) :- line(R), line(C), not pick(R, C).
:- line(R), not pick(R, _).
:- pick(R, C), pick(S, C), R < S.
:- pick(R, C), pick(R, D), C < D.
:- pick(R, C), pick(S, D), R < S, S - R = D - C.
:- pick(R, C), pick(S, D), R < S, S - R = C - D.
"""


@dataclass(frozen=True)
class Problem:
    name: str
    program: str
    limit: int  # 0 for all


def graph(nodes: int, edges: int, seed: int) -> str:
    pairs = Random(seed).sample(list(itertools.combinations(range(1, nodes + 1), 2)), edges)
    return f"node(1..{nodes}).\n" + "".join(f"edge({a}, {b}).\n" for a, b in pairs)


def problems(seed: int) -> list[Problem]:
    return [
        Problem("3-colouring, 50 nodes, 100 edges", graph(50, 100, seed) + COLOURING, 1),
        Problem("3-colouring, 50 nodes, 150 edges", graph(50, 150, seed) + COLOURING, 1),
        Problem("3-colouring, 300 nodes, 700 edges", graph(300, 700, seed) + COLOURING, 1),
        Problem("3-colouring, 2000 nodes, 3000 edges", graph(2000, 3000, seed) + COLOURING, 1),
        Problem("Hamiltonian cycle, 100 nodes", graph(100, 450, seed) + TOUR, 1),
        Problem("all Hamiltonian cycles of 9 nodes", graph(9, 36, seed) + TOUR, 0),
        Problem("40 queens", "line(1..40)." + QUEENS, 1),
        Problem("all of 11 queens", "line(1..11)." + QUEENS, 0),
    ]


def run_clingo(problem: Problem) -> Run:
    with tempfile.NamedTemporaryFile("w", suffix=".lp") as file:
        file.write(problem.program + "#show pick/2.\n")
        file.flush()
        return measure(["clingo", "--outf=2", file.name, str(problem.limit)], statuses=(10, 20, 30))


def compare(problem: Problem) -> list[object]:
    limit = f", limit = {problem.limit}" if problem.limit else ""
    ours = dlp(f"{problem.program}models with show = pick/2{limit}.", "--threads", "1")
    result = ours.results("models")[0]
    theirs = run_clingo(problem) if shutil.which("clingo") else None
    if theirs and json.loads(theirs.output)["Models"]["Number"] != len(result["models"]):
        sys.exit(f"{problem.name}: dlp and clingo find different numbers of models")
    return [problem.name, len(result["models"]), result["by_descent"], ours.cpu, theirs.cpu if theirs else None]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="of the random graphs (default: 1)")
    rows = [compare(problem) for problem in problems(parser.parse_args().seed)]
    print_table(["problem", "models", "by descent", "dlp, CPU s", "clingo"], rows)


if __name__ == "__main__":
    main()
