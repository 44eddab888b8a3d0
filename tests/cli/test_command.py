"""The command line, exit statuses, the form of reports, and limits."""

import json
import os
import resource
import signal
import subprocess
import unittest

from support import DLP, PATIENCE, SANITIZED, DlpTest

RUNAWAY = "n(0).\nn(Y) :- n(X), Y = X + 1.\n?- n(X), X < 0.\n"


class Arguments(DlpTest):
    def test_files_and_statements_run_in_the_order_given(self):
        self.write("a.dlp", "p(a). ?- p(X).")
        self.write("-b.dlp", "?- p(X).")
        done = self.dlp("-e", "p(1).", "a.dlp", "-qe", "retract p(a).", "--", "-b.dlp")
        self.assertEqual(done.stdout, "X = 1\nX = a\nX = 1\n")

    def test_standard_input_is_a_script(self):
        done = self.dlp(stdin="p(a). ?- p(X).\noops(.\n?- p(X).\n", status=1)
        self.assertEqual(done.stdout, "X = a\n")
        self.assertIn("<stdin>:2:6: error", done.stderr)
        self.assertEqual(self.dlp("-e", "p(b).", "-", stdin="?- p(X).").stdout, "X = b\n")

    def test_help_and_version(self):
        self.assertIn("--timeout SECONDS", self.dlp("--help").stdout)
        self.assertRegex(self.dlp("--version").stdout, r"\Adlp \d+\.\d+\.\d+\n\Z")

    def test_wrong_usage(self):
        for arguments, message in [("--frob", "unknown option --frob"), ("-qz", "unknown option -z"),
                                   ("-e", "-e needs a value"), ("--format xml", "text, tsv, csv or json"),
                                   ("--threads 0", "from 1 to"), ("--seed -1", "whole number"),
                                   ("--timeout soon", "seconds"), ("--timeout=", "seconds"), ("--memory 4X", "size"),
                                   ("--memory nan", "size"), ("--safe=yes", "takes no value"), ("--check -i", "-i")]:
            with self.subTest(arguments):
                done = self.dlp(*arguments.split(), status=2)
                self.assertIn(message, done.stderr)
                self.assertEqual(done.stdout, "")

    def test_sizes(self):
        for size in ["64M", "64mb", "0.5GiB", "100000000"]:
            self.assertEqual(self.dlp("--memory", size, "-e", "?- 1 < 2.").stdout, "true\n")

    def test_a_script_that_cannot_be_read(self):
        self.assertIn("absent.dlp", self.dlp("absent.dlp", status=1).stderr)
        self.assertIn("error", self.dlp(".", status=1).stderr)

    def test_paths_are_looked_up_here_then_beside_the_script_then_in_folders(self):
        for folder, names in [(".", "a"), ("scripts", "ab"), ("first", "abc"), ("second", "abcd")]:
            for name in names:
                self.write(f"{folder}/{name}.pl", f"found({name}, '{folder}').")
        self.write("scripts/main.dlp", "".join(f'include "{name}.pl".' for name in "abcd") + "?- found(N, F).")
        done = self.dlp("--format", "tsv", "-I", "first", "scripts/main.dlp", "-I", "second")
        self.assertEqual(done.stdout, "a\t.\nb\tscripts\nc\tfirst\nd\tsecond\n")

    def test_safe(self):
        self.refused('p(a). save p/1 to "p.tsv".', "--safe", "--safe")
        self.refused('foreign cos(float) -> float from "libm.so.6".', "--safe", "--safe")
        self.assertFalse((self.folder / "p.tsv").exists())


class Reports(DlpTest):
    def excerpt(self, script):
        return self.script(script, status=1).stderr.split("\n")[:3]

    def test_the_caret_goes_by_display_width(self):
        place, line, caret = self.excerpt("p(a).\n\tq('日本語', ) .\n")
        self.assertTrue(place.startswith("script.dlp:2:11: error: "), place)
        self.assertEqual(line, "        q('日本語', ) .")
        self.assertEqual(caret, " " * 20 + "^")

    def test_a_long_line_is_shown_around_the_caret(self):
        place, line, caret = self.excerpt("p(é). " * 500 + "q(]). " + "p(b). " * 500)
        self.assertIn(":1:3003:", place)
        self.assertRegex(line, r"\A    \.\.\..{100}\.\.\.\Z")
        self.assertEqual(line[len(caret) - 1], "]")

    def test_no_control_character_reaches_the_terminal(self):
        self.write("\x1b[31m.dlp", '/* \x1b[2J \u009b \u202e \x07 */ include "\\u001b[0m".')
        errors = self.dlp("\x1b[31m.dlp", status=1).stderr
        self.assertIn("\\u001b[2J", errors)
        self.assertNotRegex(errors, "[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]")

    def test_json_keeps_any_symbol(self):
        symbols = sorted(["\x00\x1b\n\t", '"\\', "\x7f\u009b", "[ {", "zoë", "", "😀"])
        facts = "".join(f"p({json.dumps(symbol)})." for symbol in symbols)
        output = self.script(facts + "?- p(X).", "--format", "json").stdout
        self.assertEqual([answer["X"] for answer in json.loads(output)["answers"]], symbols)
        self.assertNotRegex(output[:-1], "[\x00-\x1f\x7f-\x9f]")

    def test_a_long_answer_is_whole_and_in_order(self):
        self.assertEqual(self.rows("n(-9999..9999). ?- n(X)."), [(n,) for n in range(-9999, 10000)])

    def test_a_newer_model_is_refused(self):
        self.write("model.dlp", "% dlp model 2\nnew syntax!\n")
        self.refused('include "model.dlp".', "model.dlp:1:13: error: this is a model of format version 2")
        self.assertIn("version 2", self.dlp("model.dlp", status=1).stderr)
        self.script("% dlp model 1\np(a).")


class Limits(DlpTest):
    def start(self, script, **popen):
        self.write("script.dlp", script)
        process = subprocess.Popen([DLP, "script.dlp"], cwd=self.folder, stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE, text=True, **popen)
        self.addCleanup(process.kill)
        return process

    def test_timeout_names_the_rule(self):
        self.assertRegex(self.refused(RUNAWAY, "--timeout", "--timeout", "0.2"), r"\Ascript.dlp:2:")

    def test_timeout_ends_a_wait_for_input(self):
        with subprocess.Popen([DLP, "--timeout", "0.1"], stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            self.assertEqual(process.wait(PATIENCE), 1)
            self.assertIn(b"--timeout", process.stderr.read())

    def test_memory_names_the_rule(self):
        self.assertRegex(self.refused(RUNAWAY, "--memory", "--memory", "8M"), r"\Ascript.dlp:2:.*out of memory")

    def test_too_little_memory_to_start(self):
        self.refused("p(a).", "out of memory", "--memory", "1")

    @unittest.skipIf(SANITIZED, "a sanitizer needs the address space")
    def test_memory_that_the_system_refuses(self):
        errors = self.refused("n(1..20000).\np(X, Y, X, Y) :- n(X), n(Y).\n?- p(A, B, C, D).", "ulimit -v",
                              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (96 << 20, 96 << 20)))
        self.assertRegex(errors, r"\Ascript.dlp:[23]:.*out of memory")

    def test_interrupt(self):
        process = self.start("?- 1 < 2.\n" + RUNAWAY)
        self.assertEqual(process.stdout.readline(), "true\n")
        process.send_signal(signal.SIGINT)
        self.assertIn("interrupted", process.communicate(timeout=PATIENCE)[1])
        self.assertEqual(process.returncode, 130)

    def test_a_closed_pipe_ends_quietly(self):
        process = self.start("n(1..100000). ?- n(X).", preexec_fn=lambda: signal.signal(signal.SIGPIPE, signal.SIG_IGN))
        self.assertEqual(process.stdout.readline(), "X = 1\n")
        process.stdout.close()
        self.assertEqual(process.communicate(timeout=PATIENCE)[1], "")
        self.assertEqual(process.returncode, -signal.SIGPIPE)

    @unittest.skipUnless(os.path.exists("/dev/full"), "needs /dev/full")
    def test_a_failed_write_is_reported(self):
        with open("/dev/full", "w") as full:
            self.refused("?- 1 < 2.", "cannot write to standard output: No space", stdout=full)
            self.dlp("--help", stdout=full, status=1)


class Analysis(DlpTest):
    def test_nothing_runs(self):
        self.write("e.tsv", "not\ta\ttable\tof\tpairs\n")
        done = self.script('load e/2 from "e.tsv". n(1..4000000000). save e/2 to "out.tsv". load f/2 from "out.tsv".'
                           "pos(g(a)). learn g/1. ?- g(X), f(X, _). why e(a, b). :- e(_, _). check.", "--check")
        self.assertEqual((done.stdout, done.stderr), ("", ""))
        self.assertFalse((self.folder / "out.tsv").exists())

    def test_faults_are_found(self):
        for script, message in [("p(X) :- q(Y).", "X"), ('load e/2 from "absent.tsv".', "absent.tsv"),
                                ("a :- not b. b :- not a. ?- a.", "models"), ("p(Y) :- p(X), Y = frob(X).", "frob"),
                                ("a. why a with colour = red.", "format"), ("use nothing.", "graph")]:
            with self.subTest(script):
                self.refused(script, message, "--check")

    def test_options_are_checked(self):
        self.write("e.tsv", "")
        for script, message in [("learn all with epoch = 3.", "epochs"), ("learn all with rules = 0.", "whole number"),
                                ("learn all with method = paths, alpha = 0.8.", "learning by paths"),
                                ("learn all using chain.", "no template"), ("evaluate all with top = 3.", "negatives"),
                                ('load e/2 from "e.tsv" with heder = true.', "header"),
                                ('load e/2 from "e.tsv" with columns = [a].', "columns"),
                                ('load triples from "e.tsv" with scores = true.', "no option"),
                                ('save e/2 to "e.dlp" with header = true.', "facts"),
                                ('save rules to "m.dlp" with format = amie.', "anyburl"),
                                ("models with kind = odd.", "supported"), ("show templates with all = true.", "option"),
                                ('save matrices to "m" with format = csv.', "option"),
                                ('load popper from "." with header = true.', "encoding"),
                                ('load tensors from "e.tsv" with prefx = a.', "prefix"),
                                ('load weights from "e.tsv".', "which network")]:
            with self.subTest(script):
                self.refused(script, message, "--check")
        self.script("learn all with top_k = 2. learn all with method = fill, batch = 8.", "--check")

    def test_undefined_predicates(self):
        self.assertIn("did you mean edge/2?", self.script("edge(a, b). p(X) :- egde(X, _).", "--check").stderr)
        self.write("g.txt", "a\tedge\tb\n")
        self.assertEqual(self.script('load triples from "g.txt". ?- edge(X, Y).', "--check").stderr, "")


class Warnings(DlpTest):
    def test_each_is_given_once_and_only_when_it_is_certain(self):
        errors = self.script("p(X) :- later(X), never(X), not never(X). q(X) :- unasked(X).\nlater(1).\n"
                             "?- p(X). ?- p(1). r(X) :- never(X). ?- r(X).").stderr
        self.assertEqual([line for line in errors.split("\n") if "warning" in line],
                         ["script.dlp:1:19: warning: nothing defines never/1",
                          "script.dlp:1:51: warning: nothing defines unasked/1"])
