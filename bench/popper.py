#!/usr/bin/env python3
"""Learns tasks in Popper's format on one thread, and evaluates the saved rules on their test examples.

Each task is a folder with bk.pl, exs.pl, bias.pl and test.pl.
"""

from __future__ import annotations

import argparse
import json
import shlex
import tempfile
from pathlib import Path

from harness import dlp, measure, print_table


def row_for(task: Path, settings: str, peer: str) -> list[object]:
    with tempfile.TemporaryDirectory() as name:
        learning = dlp(f"load popper from {json.dumps(str(task))}.\nlearn all with {settings}.\n"
                       'save rules to "model.dlp".', "--threads", "1", folder=Path(name))
        testing = dlp(f'include {json.dumps(str(task / "bk.pl"))}.\ninclude "model.dlp".\n'
                      f'include {json.dumps(str(task / "test.pl"))} as test.\nevaluate all.', folder=Path(name))
    figures = testing.results("evaluate")[-1]
    return [task.name, f"{figures['accuracy']:.3f}", f"{figures['f1']:.3f}", len(learning.results("learn")[0]["rules"]),
            learning.wall, measure([*shlex.split(peer), task]).wall if peer else None]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the tasks")
    parser.add_argument("tasks", nargs="*", help="default: all")
    parser.add_argument("--with", dest="settings", default="seconds = 60", help="options for learn")
    parser.add_argument("--peer", default="", help="a command to time on each task's folder, such as Popper's")
    options = parser.parse_args()
    names = options.tasks or sorted(path.parent.name for path in options.data.glob("*/exs.pl"))
    print_table(["task", "accuracy", "F1", "rules", "s", "peer s"],
                (row_for(options.data.resolve() / name, options.settings, options.peer) for name in names))


if __name__ == "__main__":
    main()
