#!/usr/bin/env python3
"""Learns rules for knowledge graphs, and ranks each test set with the saved rules in a new process.

A set is a folder with train.txt, valid.txt and test.txt. Where NAME-ind lies beside NAME, as in GraIL's splits, the
rules learned on NAME are ranked on the other entities of NAME-ind.
"""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path

from harness import dlp, print_table


def load(folder: Path, *splits: str) -> str:
    """Loads train.txt as facts, and the other splits as examples."""
    return "".join(f"load triples from {json.dumps(str(folder / f'{split}.txt'))}"
                   f"{'' if split == 'train' else f' as {split}'}.\n" for split in splits)


def run_set(source: Path, options: str) -> list[object]:
    inductive = source.with_name(f"{source.name}-ind")
    graph = inductive if inductive.is_dir() else source
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        learning = dlp(f"{load(source, 'train', 'valid')}learn all{options and f' with {options}'}.\n"
                       'save rules to "model.dlp".', folder=folder)
        ranking = dlp(f"{load(graph, 'train', 'valid', 'test')}include \"model.dlp\".\nevaluate all.", folder=folder)
    result = ranking.results("mrr")[-1]
    return [*(f"{result[key]:.3f}" for key in ("mrr", "hits1", "hits10")), len(learning.results("learn")[0]["rules"]),
            learning.wall, ranking.wall, max(learning.megabytes, ranking.megabytes)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the sets")
    parser.add_argument("sets", nargs="+", help="such as umls, or grail/nell-v1")
    parser.add_argument("--with", dest="options", default="", help="options for learn, such as 'seconds = 300'")
    args = parser.parse_args()
    print_table(["set", "MRR", "Hits@1", "Hits@10", "rules", "learning, s", "ranking, s", "MB"],
                ([name, *run_set((args.data / name).resolve(), args.options)] for name in args.sets))


if __name__ == "__main__":
    main()
