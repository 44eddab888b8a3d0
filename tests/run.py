#!/usr/bin/env python3
"""Runs the tests, or those whose names contain one of the given words.

A script states what it must do in comments:

    %= text     the next line of standard output; `%= ...` stands for any number of lines
    %! text     occurs in standard error, which must otherwise be empty
    %? 3        the exit status, if it is not 0
    %: --safe   more flags for dlp
    %needs X    skip it unless X is a command or a path, from the script's folder or the project's

Scripts are the .dlp files of examples/ and tests/scripts/, the ```prolog blocks of README.md and docs/, and the
literal displays of man/ that hold a `%=` line. A .dlp file with no such comment that another one beside it names is
data. tests/unit/ holds cmocka programs, which make builds, and tests/cli/ holds unittest modules.
"""

from __future__ import annotations

import argparse
import difflib
import functools
import inspect
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
import unittest
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PATIENCE = 600 if os.environ.get("DLP_SANITIZED") else 120
PASSED, FAILED, SKIPPED = "passed", "failed", "skipped"
DIRECTIVE = re.compile(r"(?:^|(?<=\s))%(=|!|\?|:|needs)(?: (.*))?$", re.MULTILINE)


@dataclass
class Outcome:
    name: str
    verdict: str
    detail: str = ""


@dataclass
class Expectation:
    output: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    status: int = 0
    flags: list[str] = field(default_factory=list)
    needs: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, script: str) -> Expectation:
        expected = cls()
        for mark, text in DIRECTIVE.findall(script):
            if mark == "=":
                expected.output.append(text.rstrip())
            elif mark == "!":
                expected.errors.append(text.strip())
            elif mark == "?":
                expected.status = int(text)
            else:
                (expected.flags if mark == ":" else expected.needs).extend(shlex.split(text))
        return expected

    def output_fits(self, lines: list[str]) -> bool:
        reached = {0}  # how many lines the expectations so far can account for
        for wanted in self.output:
            if wanted == "..." and reached:
                reached = set(range(min(reached), len(lines) + 1))
            else:
                reached = {at + 1 for at in reached if lines[at:at + 1] == [wanted]}
        return len(lines) in reached

    def faults(self, done: subprocess.CompletedProcess[str]) -> list[str]:
        lines = [line.rstrip() for line in done.stdout.split("\n")]
        lines = lines if lines[-1] else lines[:-1]
        faults = [f"standard error lacks: {text}" for text in self.errors if text not in done.stderr]
        if done.returncode != self.status:
            faults.append(f"status {done.returncode}, not {self.status}")
        if done.stderr and not self.errors:
            faults.append("standard error is not empty")
        if not self.output_fits(lines):
            faults += difflib.unified_diff(self.output, lines, "expected", "printed", lineterm="")
        return faults + ["standard error:", done.stderr] if faults and done.stderr else faults


def launch(command: list[str], folder: str, **environment: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8",
                          errors="replace", timeout=PATIENCE, env={**os.environ, **environment})


@dataclass
class Script:
    name: str
    text: str
    path: Path | None = None  # a block of a document has none, and finds its data from the project's root

    def is_threaded(self) -> bool:
        return "--threads" in self.text or self.name.startswith("examples/")

    def run(self) -> list[Outcome]:
        expected = Expectation.of(self.text)
        home = self.path.parent if self.path else ROOT
        for need in expected.needs:
            if not ((home / need).exists() or (ROOT / need).exists() or shutil.which(need)):
                return [Outcome(self.name, SKIPPED, f"needs {need}")]
        with tempfile.TemporaryDirectory(prefix="dlp-test-") as folder:
            if not self.path:
                Path(folder, "example.dlp").write_text(self.text, encoding="utf-8")
            operands = [str(self.path)] if self.path else ["-I", str(ROOT), "example.dlp"]
            faults = expected.faults(launch([os.environ["DLP"], "-q", *expected.flags, *operands], folder))
        return [Outcome(self.name, FAILED if faults else PASSED, "\n".join(faults))]


@dataclass
class UnitProgram:
    name: str
    program: Path

    def is_threaded(self) -> bool:
        return bool(re.search(r"thread|pool_", (ROOT / self.name).read_text(encoding="utf-8")))

    def run(self) -> list[Outcome]:
        if not self.program.exists():
            return [Outcome(self.name, FAILED, "not built: it needs cmocka, and `make check` builds it")]
        with tempfile.TemporaryDirectory(prefix="dlp-test-") as folder:
            done = launch([str(self.program)], folder, DLP_STDLIB=str(ROOT / "stdlib"))
        verdicts = {"OK": PASSED, "FAILED": FAILED, "SKIPPED": SKIPPED}
        cases = re.findall(r"^\[ RUN +\] (.+)$(?s:.*?)^\[ +(OK|FAILED|SKIPPED) +\] \1$", done.stdout, re.MULTILINE)
        outcomes = [Outcome(f"{self.name}: {case}", verdicts[verdict]) for case, verdict in cases]
        failures = [outcome for outcome in outcomes if outcome.verdict == FAILED]
        if failures:
            failures[0].detail = done.stderr
        elif done.returncode != 0 or not outcomes:
            last = done.stdout.splitlines()[-1:]
            outcomes.append(Outcome(self.name, FAILED, "\n".join([f"status {done.returncode}", *last, done.stderr])))
        return outcomes


@dataclass
class CommandTest:
    name: str
    identifier: str  # as unittest names it

    def is_threaded(self) -> bool:
        module, *names = self.identifier.split(".")
        return not names or "thread" in inspect.getsource(functools.reduce(getattr, names, sys.modules[module]))

    def run(self) -> list[Outcome]:
        suite = unittest.defaultTestLoader.loadTestsFromName(self.identifier)
        result = unittest.TextTestRunner(stream=io.StringIO(), buffer=True).run(suite)
        if not result.wasSuccessful():
            traces = [f"{case}\n{trace}" for case, trace in result.errors + result.failures]
            return [Outcome(self.name, FAILED, "\n".join(traces))]
        return [Outcome(self.name, SKIPPED, result.skipped[0][1]) if result.skipped else Outcome(self.name, PASSED)]


Test = Script | UnitProgram | CommandTest


def name_of(path: Path) -> str:
    return str(path.relative_to(ROOT))


def script_files() -> Iterator[Test]:
    paths = [*sorted(ROOT.glob("examples/**/*.dlp")), *sorted(ROOT.glob("tests/scripts/**/*.dlp"))]
    texts = {path: path.read_text(encoding="utf-8", errors="replace") for path in paths}
    for path, text in texts.items():
        neighbours = (texts[other] for other in paths if other != path and other.parent in path.parents)
        if DIRECTIVE.search(text) or not any(path.name in neighbour for neighbour in neighbours):
            yield Script(name_of(path), text, path)


def blocks(path: Path, pattern: str) -> Iterator[Script]:
    text = path.read_text(encoding="utf-8")
    for block in re.finditer(pattern, text, re.MULTILINE | re.DOTALL):
        line = text.count("\n", 0, block.start()) + 1
        yield Script(f"{name_of(path)}:{line}", block[1])


def without_roff(text: str) -> str:
    escapes = {"e": "\\", "&": "", "-": "-", "(aq": "'", "(dq": '"', "(ti": "~", "(ha": "^", "(ga": "`", "(rs": "\\"}
    return re.sub(r"\\(?:\[u([0-9A-F]{4,6})\]|(\(..|.))",
                  lambda found: chr(int(found[1], 16)) if found[1] else escapes.get(found[2], found[0]), text)


def document_blocks() -> Iterator[Test]:
    for path in [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/**/*.md"))]:
        yield from blocks(path, r"^ *```prolog *\n(.*?)^ *```")
    for path in sorted(ROOT.glob("man/*.[1-9]")):
        for block in blocks(path, r"^\.Bd -literal[^\n]*\n(.*?)^\.Ed"):
            if "%=" in block.text:
                yield Script(block.name, without_roff(block.text))


def unit_programs(build: Path) -> Iterator[Test]:
    for path in sorted(ROOT.glob("tests/unit/test_*.c")):
        yield UnitProgram(name_of(path), build / "tests" / "unit" / path.stem)


def cases_of(suite: unittest.TestSuite | unittest.TestCase) -> Iterator[unittest.TestCase]:
    if isinstance(suite, unittest.TestCase):
        yield suite
    else:
        for part in suite:
            yield from cases_of(part)


def command_tests() -> Iterator[Test]:
    for path in sorted(ROOT.glob("tests/cli/test_*.py")):
        try:
            suite = unittest.defaultTestLoader.loadTestsFromModule(__import__(path.stem))
        except Exception:  # running the module reports why it cannot be imported
            yield CommandTest(name_of(path), path.stem)
            continue
        for case in cases_of(suite):
            yield CommandTest(f"{name_of(path)}: {case.id().partition('.')[2]}", case.id())


def run_test(test: Test) -> tuple[list[Outcome], float]:
    start = time.monotonic()
    try:
        outcomes = test.run()
    except Exception as error:
        outcomes = [Outcome(test.name, FAILED, f"{type(error).__name__}: {error}")]
    return outcomes, time.monotonic() - start


def show(outcome: Outcome, seconds: float) -> None:
    print(f"{outcome.verdict.upper()}: {outcome.name} ({seconds:.2f} s)")
    lines = outcome.detail.rstrip().splitlines()
    for line in lines[:60]:
        print(f"    {line[:200]}")
    if len(lines) > 60:
        print(f"    ... and {len(lines) - 60} more lines")
    sys.stdout.flush()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("words", nargs="*", help="parts of the names of the tests to run")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder (default: build)")
    parser.add_argument("-j", "--jobs", type=int, default=os.cpu_count(), help="how many tests run at once")
    parser.add_argument("--threaded", action="store_true", help="only the examples, and the tests that name threads")
    parser.add_argument("-v", "--verbose", action="store_true", help="name the tests that pass, too")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    build = arguments.build.resolve()
    os.environ["DLP"] = str(Path(os.environ.get("DLP", build / "dlp")).resolve())
    os.environ["DLP_BUILD"] = str(build)
    os.environ["DLP_SOURCE"] = str(ROOT)
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(ROOT / "tests" / "cli"))
    everything = [*unit_programs(build), *command_tests(), *script_files(), *document_blocks()]
    tests = [test for test in everything if not arguments.words or any(word in test.name for word in arguments.words)]
    tests = [test for test in tests if not arguments.threaded or test.is_threaded()]
    counts = {PASSED: 0, FAILED: 0, SKIPPED: 0}
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for outcomes, seconds in pool.map(run_test, tests):
            for outcome in outcomes:
                counts[outcome.verdict] += 1
                if outcome.verdict != PASSED or arguments.verbose:
                    show(outcome, seconds)
    if counts[SKIPPED]:
        print(f"{counts[SKIPPED]} skipped")
    print(f"{counts[PASSED]} passed, {counts[FAILED]} failed")
    return int(counts[FAILED] > 0 or not tests)


if __name__ == "__main__":
    sys.exit(main())
