"""What the benchmarks share: run a process, measure it, read dlp's JSON, print a table."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
DLP = Path(os.environ.get("DLP", ROOT / "build" / "dlp")).resolve()


@dataclass(frozen=True)
class Run:
    """A process that has ended."""

    output: str
    errors: str
    cpu: float  # seconds, user and system, over all threads
    wall: float  # seconds
    megabytes: float  # the peak of resident memory

    def results(self, key: str) -> list[dict[str, Any]]:
        """dlp's JSON objects that have a key, such as "answers", "learn" or "evaluate"."""
        objects = (json.loads(line) for line in self.output.split("\n") if line)
        return [result for result in objects if key in result]


def measure(command: Sequence[str | Path], folder: Path | None = None, statuses: Collection[int] = (0,),
            timeout: float = 3600) -> Run:
    """Runs a command in `folder`, and ends the benchmark if its status is not among `statuses`."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        alarm = threading.Timer(timeout, process.kill)
        alarm.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            alarm.cancel()
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        run = Run(output.read().decode(), errors.read().decode(errors="replace"), usage.ru_utime + usage.ru_stime,
                  wall, usage.ru_maxrss / 1024)
    if process.returncode not in statuses:
        sys.exit(f"{command[0]} ended with status {process.returncode}\n{run.errors[-2000:]}")
    return run


def dlp(script: str, *flags: str, folder: Path | None = None, timeout: float = 3600) -> Run:
    """Runs the text of a script in `folder`, quietly and with JSON output."""
    with tempfile.NamedTemporaryFile("w", suffix=".dlp", encoding="utf-8") as file:
        file.write(script)
        file.flush()
        return measure([DLP, "-q", "--format", "json", *flags, file.name], folder, timeout=timeout)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, the first column to the left. A float gets three significant digits, and None a dash."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.3g}" if abs(value) < 100 else f"{value:.0f}"
        return "-" if value is None else str(value)

    lines = [list(header), *([cell(value) for value in row] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    for first, *rest in lines:
        print("|", " | ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]), "|", flush=True)
