"""What the tests of the command share: a scratch folder for each test, and ways to run dlp in it."""

import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DLP = Path(os.environ.get("DLP", ROOT / "build" / "dlp")).resolve()
# A sanitizer reserves more address space than any `ulimit -v` allows, and slows everything down.
SANITIZED = bool(os.environ.get("DLP_SANITIZED"))
PATIENCE = 300 if SANITIZED else 60


def needs(command):
    """Decorates a test that is skipped where a tool is not installed."""
    return unittest.skipUnless(shutil.which(command), f"needs {command}")


class DlpTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="dlp-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, content):
        """Puts text, as UTF-8, or bytes into a file of the scratch folder, and returns its path."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, name):
        return (self.folder / name).read_bytes().decode()

    def dlp(self, *arguments, stdin="", status=0, **popen):
        """Runs the command, expects `status` unless that is None, and returns the CompletedProcess."""
        popen = {"cwd": self.folder, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **popen}
        done = subprocess.run([DLP, *map(str, arguments)], input=stdin, encoding="utf-8", errors="surrogateescape",
                              timeout=PATIENCE, **popen)
        if status is not None:
            self.assertEqual(done.returncode, status, done.stderr)
        return done

    def script(self, text, *flags, **keywords):
        """Runs `text` as script.dlp, under -q. Takes the keywords of dlp()."""
        self.write("script.dlp", text)
        return self.dlp("-q", *flags, "script.dlp", **keywords)

    def results(self, text, *flags, **keywords):
        """The JSON object of each statement that has a result."""
        output = self.script(text, "--format", "json", *flags, **keywords).stdout
        return [json.loads(line) for line in output.split("\n") if line]

    def answers(self, text, *flags, **keywords):
        """The answers to the last question, as dictionaries."""
        return [result["answers"] for result in self.results(text, *flags, **keywords) if "answers" in result][-1]

    def rows(self, text, *flags, **keywords):
        """The same as tuples, with the score last if there is one."""
        return [tuple(answer.values()) for answer in self.answers(text, *flags, **keywords)]

    def refused(self, text, message, *flags, **keywords):
        """Expects status 1 and an error that holds `message`, and returns all of standard error."""
        errors = self.script(text, *flags, status=1, **keywords).stderr
        self.assertIn(message, errors)
        return errors
