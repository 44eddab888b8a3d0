#!/usr/bin/env python3
"""Times dlp on Datalog workloads, beside Soufflé and gringo where they are on the PATH.

FOLDER has a subfolder NAME for each workload, with its facts and its program: NAME.dlp for dlp, NAME.dl for
Soufflé, NAME.lp and NAME-facts.lp for gringo. Each program prints the size of one relation, and all must agree.
"""

from __future__ import annotations

import argparse
import re
import shutil
import statistics
import sys
from collections.abc import Sequence
from pathlib import Path

from harness import DLP, Run, measure, print_table


def fastest(command: Sequence[str | Path], folder: Path, repeats: int) -> Run:
    return min((measure(command, folder) for _ in range(repeats)), key=lambda run: run.wall)


def dlp_command(folder: Path, threads: int = 1) -> list[str | Path]:
    return [DLP, "-q", "--threads", str(threads), f"{folder.name}.dlp"]


def in_turns(jobs: list[tuple[Path, int]], repeats: int) -> list[Run]:
    """The fastest run of each folder and number of threads.

    They take turns, forwards and then backwards, so that all alike meet a slow spell, or the memory that a large run
    has just left warm.
    """
    runs: dict[tuple[Path, int], list[Run]] = {job: [] for job in jobs}
    for turn in range(repeats):
        for folder, threads in reversed(jobs) if turn % 2 else jobs:
            runs[folder, threads].append(measure(dlp_command(folder, threads), folder))
    return [min(runs[job], key=lambda run: run.wall) for job in jobs]


def run_copies(folder: Path, copies: int, repeats: int) -> Run:
    """So many runs on one thread each, all at once. They share nothing, so they show what the cores can give."""
    return fastest(["sh", "-c", '"$@" & ' * copies + "wait", "sh", *dlp_command(folder)], folder, repeats)


def run_peer(peer: str, folder: Path, repeats: int) -> Run | None:
    name = folder.name
    flag, files = ("-j1", [f"{name}.dl"]) if peer == "souffle" else ("--text", [f"{name}.lp", f"{name}-facts.lp"])
    if not shutil.which(peer) or not all((folder / file).exists() for file in files):
        return None
    if peer == "souffle":
        return fastest([peer, flag, *files], folder, repeats)
    # gringo prints every atom; the cost of that is part of its figure.
    return fastest(["sh", "-c", "\"$@\" | grep '^size('", "sh", peer, flag, *files], folder, 1)


def count(run: Run) -> int:
    return int(re.findall(r"\d+", run.output)[-1])


def compare(folders: list[Path], peers: list[str], repeats: int) -> None:
    rows = []
    speedups: dict[str, list[float]] = {peer: [] for peer in peers}
    for folder in folders:
        ours = fastest(dlp_command(folder), folder, repeats)
        row: list[object] = [folder.name, count(ours), ours.cpu, ours.megabytes]
        for peer in peers:
            theirs = run_peer(peer, folder, repeats)
            if theirs and count(theirs) != count(ours):
                sys.exit(f"{folder.name}: dlp counts {count(ours)}, but {peer} {count(theirs)}")
            row += [theirs.cpu, theirs.megabytes, theirs.cpu / ours.cpu] if theirs else [None] * 3
            speedups[peer] += [theirs.cpu / ours.cpu] if theirs else []
        rows.append(row)
    columns = [column for peer in peers for column in (f"{peer} CPU s", "MB", "times dlp's CPU")]
    print_table(["workload", "count", "dlp CPU s", "MB", *columns], rows)
    for peer, ratios in speedups.items():
        if ratios:
            print(f"\n{peer} takes {statistics.geometric_mean(ratios):.1f} times as long, in the geometric mean")


def show_scaling(folders: list[Path], larger: Path | None, threads: int | None, repeats: int) -> None:
    rows = []
    for folder in folders:
        sizes = [folder, larger / folder.name] if larger else [folder]
        widths = [1, threads] if threads else [1]
        runs = in_turns([(size, width) for size in sizes for width in widths], repeats)
        ones, manys = runs[::len(widths)], runs[len(widths) - 1::len(widths)]
        if [count(run) for run in ones] != [count(run) for run in manys]:
            sys.exit(f"{folder.name}: the count changes with the number of threads")
        small, large = ones[0], ones[-1]
        growth = [count(large), large.cpu, large.megabytes, large.cpu / small.cpu, large.megabytes / small.megabytes]
        speedups = [one.wall / many.wall for one, many in zip(ones, manys)]
        if threads:
            speedups.append(threads * large.wall / run_copies(sizes[-1], threads, min(repeats, 3)).wall)
        rows.append([folder.name, *(growth if larger else []), *(speedups if threads else [])])
    growths = ["larger count", "CPU s", "MB", "growth in time", "in memory"] if larger else []
    speeds = [f"speed-up on {threads} threads", "when larger"][:1 + bool(larger)] + ["of separate runs"]
    print()
    print_table(["workload", *growths, *(speeds if threads else [])], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="the workloads to run (default: all)")
    parser.add_argument("--peers", default="souffle,gringo", help="separated by commas; may be empty")
    parser.add_argument("--larger", type=Path, metavar="FOLDER", help="the same workloads at a larger scale")
    parser.add_argument("--threads", type=int, help="also compare this many threads with one")
    parser.add_argument("--repeats", type=int, default=3, help="runs, of which the fastest counts (default: 3)")
    args = parser.parse_args()
    folders = [path for path in sorted(args.folder.resolve().glob("*")) if (path / f"{path.name}.dlp").exists()
               and (path.name in args.names or not args.names)]
    if not folders:
        parser.error(f"{args.folder} holds no such workload")
    compare(folders, [peer for peer in args.peers.split(",") if shutil.which(peer)], args.repeats)
    if args.larger or args.threads:
        show_scaling(folders, args.larger and args.larger.resolve(), args.threads, args.repeats)


if __name__ == "__main__":
    main()
