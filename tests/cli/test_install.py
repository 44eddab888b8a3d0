"""What is installed beside the binary, and that it all names the same flags and commands."""

import os
import re
import shutil
import subprocess

from support import DLP, ROOT, DlpTest, needs


class Installation(DlpTest):
    @needs("make")
    def test_a_moved_installation_finds_its_own_library(self):
        if not (DLP.parent / "Makefile").exists():
            self.skipTest("needs a build folder")
        # Naming the binary as old keeps make from building while other tests run.
        make = ["make", "-s", "-C", DLP.parent, "-o", "all-am", "-o", "dlp", "-o", "dlp-mpi",
                f"DESTDIR={self.folder}/stage", "prefix=/usr"]
        quiet = {"check": True, "capture_output": True, "env": {**os.environ, "MAKEFLAGS": ""}}
        subprocess.run([*make, "install-am"], **quiet)
        moved = shutil.copytree(self.folder / "stage/usr", self.folder / "moved here")
        for name in ["share/man/man1/dlp.1", "share/bash-completion/completions/dlp", "share/dlp/stdlib/graph.dlp",
                     "share/doc/dlp/install.md", "share/doc/dlp/examples/family.dlp"]:
            self.assertTrue((moved / name).is_file(), name)
        (moved / "share/dlp/stdlib/marker.dlp").write_text("marked.")
        done = self.script("use marker. use graph. ?- marked.", executable=moved / "bin/dlp")
        self.assertEqual(done.stdout, "true\n")
        subprocess.run([*make, "uninstall"], **quiet)
        self.assertEqual([path for path in (self.folder / "stage").rglob("*") if not path.is_dir()], [])

    def test_the_environment_can_name_the_library(self):
        self.write("modules/mine.dlp", "mine(X) :- optional(X). ?- 1 < 2.")
        done = self.script("use mine. use mine.", env={**os.environ, "DLP_STDLIB": "modules"})
        self.assertEqual((done.stdout, done.stderr), ("true\n", ""))


class Manual(DlpTest):
    def flags(self):
        return set(re.findall(r"(?<![\w-])--?[A-Za-z]+\b", self.dlp("--help").stdout))

    def test_every_flag_is_documented(self):
        page, man = (ROOT / "docs/command.md").read_text(), (ROOT / "man/dlp.1").read_text()
        for flag in self.flags():
            self.assertRegex(page, f"`{flag}[ `]")
            self.assertRegex(man, rf"\n\.It Fl (\w , )?{flag[1:]}\s")

    def test_every_command_of_the_prompt_is_documented(self):
        commands = re.findall(r"^  (:\w+)", self.dlp("-i", stdin=":help\n").stdout, re.MULTILINE)
        self.assertIn(":undo", commands)
        for command in commands:
            self.assertIn(f"| `{command}", (ROOT / "docs/prompt.md").read_text())
            self.assertIn(f".It Ic {command}", (ROOT / "man/dlp.1").read_text())

    @needs("bash")
    def test_bash_completion(self):
        def offered(*words):
            script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
                      '_dlp dlp "${@: -1}" "${@: -2:1}"; printf "%s\\n" "${COMPREPLY[@]}"')
            done = subprocess.run(["bash", "-c", script, "bash", ROOT / "contrib/dlp.bash", "dlp", *words],
                                  cwd=self.folder, capture_output=True, text=True, check=True)
            return set(done.stdout.split("\n")) - {""}

        for name in ["my rules.dlp", "more/facts.pl", "misc.txt"]:
            self.write(name, "")
        self.assertEqual(offered("-"), self.flags())
        self.assertEqual(offered("--format", "t"), {"text", "tsv"})
        self.assertEqual(offered("--format", "=", "j"), {"json"})
        self.assertEqual(offered("m"), {"my rules.dlp", "more"})
        self.assertEqual(offered("mi"), {"misc.txt"})
        self.assertEqual(offered("-I", ""), {"more"})
        self.assertEqual(offered("--seed", ""), set())
