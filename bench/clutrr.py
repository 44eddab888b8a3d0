#!/usr/bin/env python3
"""Learns kinship from CLUTRR's short stories, and tests the saved rules on stories of 4 to 10 hops.

Each set is a folder with train.facts.tsv and train.queries.tsv, and the same for test4 to test10.
"""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path

from harness import dlp, print_table

HOPS = range(4, 11)


def stories(source: Path, name: str, split: str) -> str:
    return (f"load triples from {json.dumps(str(source / f'{name}.facts.tsv'))}.\n"
            f"load triples from {json.dumps(str(source / f'{name}.queries.tsv'))} as {split}.\n")


def accuracy(source: Path, hops: int, labels: list[str], folder: Path) -> float:
    """A story counts by the share of the best-scored labels that its own makes up."""
    questions = "".join(f"?- {json.dumps(label)}(A, B).\n" for label in labels)
    run = dlp(stories(source, f"test{hops}", "test") + 'include "model.dlp".\n' + questions, folder=folder)
    scores = {(answer["A"], label, answer["B"]): answer.get("score", 1)
              for label, result in zip(labels, run.results("answers")) for answer in result["answers"]}
    shares: list[float] = []
    for line in (source / f"test{hops}.queries.tsv").read_text(encoding="utf-8").splitlines():
        first, truth, second = line.split("\t")
        own = [scores.get((first, label, second), 0) for label in labels]
        shares.append((scores.get((first, truth, second), 0) == max(own)) / own.count(max(own)))
    return sum(shares) / len(shares)


def measure(source: Path, shape: str) -> list[object]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run = dlp(stories(source, "train", "train") + f"learn all with negatives = predicates, shape = {shape}.\n"
                  'save rules to "model.dlp".', folder=folder)
        model = run.results("learn")[0]
        labels = [target.removesuffix("/2").strip("'") for target in model["learn"]]
        figures = [f"{accuracy(source, hops, labels, folder):.3f}" for hops in HOPS]
    return [f"{source.name}, {shape}", *figures, len(model["rules"]), run.wall]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", type=Path)
    sets = parser.parse_args().sets
    print_table(["set", *(f"{hops} hops" for hops in HOPS), "rules", "s"],
                (measure(source.resolve(), shape) for source in sets for shape in ("tree", "layers")))


if __name__ == "__main__":
    main()
