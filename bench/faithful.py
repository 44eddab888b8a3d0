#!/usr/bin/env python3
"""Classifies the missing facts of the twelve GraIL splits, as in section 5.3 of Tena Cucala et al. (2022).

A model is learned on a split and saved. Its threshold is the one with the best F1 on the split's validation facts. It
is then applied to the split's inductive graph. Each true fact is set against a false one, drawn evenly from those whose
second constant is at most three facts on from the first.
"""

from __future__ import annotations

import argparse
import itertools
import json
import statistics
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from random import Random

from harness import dlp, print_table

Triple = tuple[str, str, str]
Scored = list[tuple[float, bool]]

SPLITS = [f"{source}-v{version}" for source in ("fb237", "nell", "wn18rr") for version in (1, 2, 3, 4)]
PUBLISHED_F1 = {  # table 3 of the paper
    "neural_lp": [23.1, 38.9, 37.1, 44.3, 46.9, 38.6, 43.4, 12.3, 16.3, 1.7, 0.6, 13.1],
    "max_neural_lp": [23.5, 43.9, 38.1, 44.8, 47.3, 49.7, 64.3, 60.7, 16.1, 9.5, 4.9, 13.3],
}
DISTANCE = 3


def quote(text: object) -> str:
    return json.dumps(str(text), ensure_ascii=False)


def constant(field: str) -> str:
    """`load` reads a field that is spelled as an integer as that integer."""
    return field if field.isdecimal() and str(int(field)) == field else quote(field)


def read(path: Path) -> list[Triple]:
    rows = (line.split("\t") for line in path.read_text(encoding="utf-8").splitlines())
    return [(head, relation, tail) for head, relation, tail in rows]


def near_pairs(graph: list[Triple]) -> list[tuple[str, str]]:
    successors = defaultdict(set)
    for head, _, tail in graph:
        successors[head].add(tail)
    pairs: list[tuple[str, str]] = []
    for source in sorted({entity for head, _, tail in graph for entity in (head, tail)}):
        reached = {source}
        for _ in range(DISTANCE):
            reached = reached.union(*(successors[entity] for entity in reached))
        pairs.extend((source, entity) for entity in sorted(reached))
    return pairs


def false_facts(graph: list[Triple], missing: list[Triple], relations: list[str], seed: int) -> list[Triple]:
    random, pairs, true = Random(seed), near_pairs(graph), {*graph, *missing}
    drawn: set[Triple] = set()
    while len(drawn) < len(missing):
        head, tail = random.choice(pairs)
        fact = (head, random.choice(relations), tail)
        if fact not in true:
            drawn.add(fact)
    return sorted(drawn)


def score(model: Path, graph: Path, missing: Path, relations: list[str], seed: int) -> Scored:
    """The scores and labels of the missing facts and of as many false ones, the highest first."""
    true = read(missing)
    facts = true + false_facts(read(graph), true, relations, seed)
    questions = "".join(f"?- {quote(relation)}({constant(head)}, {constant(tail)}).\n"
                        for head, relation, tail in facts)
    results = dlp(f"load triples from {quote(graph)}.\ninclude {quote(model)}.\n{questions}").results("answers")
    scores = [result["answers"][0].get("score", 1) if result["answers"] else 0 for result in results]
    return sorted(zip(scores, (index < len(true) for index in range(len(facts))), strict=True), reverse=True)


def best_threshold(scored: Scored) -> float:
    """A fact is predicted when it scores above the threshold, so one that scores 0 never is."""
    positives = sum(label for _, label in scored)
    right = predicted = 0
    best = (0.0, 1.0)
    for value, group in itertools.groupby([*scored, (0, False)], key=lambda item: item[0]):
        best = max(best, (2 * right / (predicted + positives), value))
        for _, label in group:
            right += label
            predicted += 1
    return best[1]


def classify(scored: Scored, threshold: float) -> list[float]:
    """Precision, recall, accuracy and F1, in percent."""
    positives = sum(label for _, label in scored)
    predicted = [label for value, label in scored if value > threshold]
    right = sum(predicted)
    agreed = sum((value > threshold) == label for value, label in scored)
    shares = right / max(len(predicted), 1), right / positives, agreed / len(scored)
    return [100 * share for share in (*shares, 2 * right / (len(predicted) + positives))]


def run_split(data: Path, split: str, method: str, seed: int) -> list[float]:
    train, valid, inductive = data / split / "train.txt", data / split / "valid.txt", data / f"{split}-ind"
    relations = sorted({relation for _, relation, _ in read(train)})
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "model.dlp"
        learning = dlp(f"load triples from {quote(train)}.\nload triples from {quote(valid)} as valid.\n"
                       f"learn all with method = {method}, seed = {seed}.\nsave rules to {quote(model)}.")
        threshold = best_threshold(score(model, train, valid, relations, seed))
        figures = classify(score(model, inductive / "train.txt", inductive / "test.txt", relations, seed), threshold)
    print(f"{split}: F1 {figures[-1]:.1f}", file=sys.stderr, flush=True)
    return [*figures, PUBLISHED_F1[method][SPLITS.index(split)], learning.wall, learning.cpu]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds fb237-v1, fb237-v1-ind and the rest")
    parser.add_argument("--method", choices=sorted(PUBLISHED_F1), default="max_neural_lp")
    parser.add_argument("--splits", nargs="+", choices=SPLITS, default=SPLITS, metavar="SPLIT", help="(default: all)")
    parser.add_argument("--seed", type=int, default=1, help="of learning and of the false facts (default: 1)")
    args = parser.parse_args()
    if not (args.data / args.splits[0]).is_dir():
        parser.error(f"{args.data} has no folder {args.splits[0]}")
    figures = [run_split(args.data.resolve(), split, args.method, args.seed) for split in args.splits]
    rows: list[list[object]] = [[split, *row] for split, row in zip(args.splits, figures)]
    rows.append(["mean", *map(statistics.fmean, zip(*figures))])
    print_table(["split", "precision", "recall", "accuracy", "F1", "F1 in the paper", "learning, s", "CPU s"], rows)


if __name__ == "__main__":
    main()
