#!/usr/bin/env python3
"""Every method on the same knowledge graphs, with its defaults: accuracy, time and the size of the model."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

from harness import dlp, print_table
from templates import load

SHAPES = """
template same: ?h(X, Y) :- ?p(X, Y).
template back: ?h(X, Y) :- ?p(Y, X).
template chain: ?h(X, Z) :- ?p(X, Y), ?q(Y, Z).
"""
METHODS = ["paths", "fill", "lnn", "perceptron", "neural_lp", "max_neural_lp", "ntp"]
NEED_TEMPLATES = {"fill", "ntp"}


def measure(graph: Path, method: str) -> list[object]:
    """The process that learns never sees the test file."""
    using = " using same, back, chain" if method in NEED_TEMPLATES else ""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        learning = dlp(f'{load(graph, "train", "valid")}{SHAPES}learn all{using} with method = {method}.\n'
                       'save rules to "model.dlp".', folder=folder)
        testing = dlp(f'{load(graph, "train", "valid", "test")}include "model.dlp".\nevaluate all.', folder=folder)
        model = (folder / "model.dlp").read_text(encoding="utf-8")
    figures = testing.results("evaluate")[0]
    return [method, figures["mrr"], figures["hits1"], figures["hits10"], learning.wall, model.count(":-")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="+", type=Path, help="folders with train.txt, valid.txt and test.txt")
    parser.add_argument("--methods", nargs="+", default=METHODS, choices=METHODS)
    args = parser.parse_args()
    for graph in args.graphs:
        print_table([graph.name, "MRR", "Hits@1", "Hits@10", "seconds", "rules"],
                    [measure(graph.resolve(), method) for method in args.methods])
        print()


if __name__ == "__main__":
    main()
