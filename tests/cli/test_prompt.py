"""The prompt: its commands through a pipe, and its keys in a real pseudo-terminal."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import termios

from support import DLP, PATIENCE, DlpTest

ESCAPE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|\r")
UP, CTRL_C, CTRL_D, CTRL_U = "\x1b[A", "\x03", "\x04", "\x15"
PROGRESS = "\x1b[K"
ENDLESS_LESSON = ("p(1..3). ? :: q(X) :- p(X). pos(q(1..2)). neg(q(3)). "
                  "learn q/1 with epochs = 100000000, rate = 0.00001.")


class Commands(DlpTest):
    def session(self, *lines, flags=(), **environment):
        return self.dlp("-i", *flags, stdin="\n".join(lines) + "\n", env={**os.environ, **environment})

    def test_an_error_loses_nothing(self):
        done = self.session("p(a). oops(. p(b).", "?- X = 1 / 0.", "?- p(X).")
        self.assertEqual(done.stdout, "X = a\nX = b\n")
        self.assertEqual(done.stderr.count("error:"), 2)

    def test_a_failed_include_is_undone_whole(self):
        self.write("bad.dlp", "p(b). retract p(a). q(X) :- p(X). use graph. ?- q(X). oops(.")
        done = self.session("p(a).", ":load bad.dlp", "?- p(X).", "show predicates.", ":list")
        self.assertEqual(done.stdout, "X = b\nX = a\np/1: 1 fact\np(a).\n")

    def test_undo_and_reset(self):
        done = self.session("p(a). p(b). ?- p(b).", "retract p(_).", ":undo", "?- p(X).", ":undo", "?- p(X).",
                            "p(c). p(d).", ":undo 2", ":list", ":reset", ":undo", "show predicates.")
        self.assertEqual(done.stdout, "true\nX = a\nX = b\nX = a\np(a).\n")
        self.assertIn("undid retract p(_).", done.stderr)
        self.assertIn("nothing to undo", done.stderr)

    def test_a_saved_session_is_a_script(self):
        self.write("my facts.pl", "e(a, b).")
        self.session("r(X, Y) :-  % swap", "  e(Y, X).", "?- r(X, Y). bad(.", ":save 'all of it.dlp'",
                     flags=["my facts.pl", "-e", "e(c, d)."])
        self.assertEqual(self.read("all of it.dlp"),
                         'include "my facts.pl".\ne(c, d).\nr(X, Y) :-  % swap\n  e(Y, X).\n')
        self.assertEqual(self.dlp("all of it.dlp", "-e", "?- r(X, _).").stdout, "X = b\nX = d\n")

    def test_save_spares_a_file_that_the_session_includes(self):
        self.write("a.dlp", "p(a).")
        self.write("b.dlp", 'include "a.dlp".')
        done = self.session(":load b.dlp", ":save b.dlp", ":save ./a.dlp")
        self.assertEqual(done.stderr.count("would be lost"), 2)
        self.assertEqual((self.read("a.dlp"), self.read("b.dlp")), ("p(a).", 'include "a.dlp".'))

    def test_list_a_predicate(self):
        done = self.session("p(1..2). p(1). p(X) :- q(X). p(a, b).", ":list p/1")
        self.assertEqual(done.stdout, "p(1).\np(2).\np(X) :- q(X).\n")

    def test_edit_the_session(self):
        self.assertEqual(self.session("p(a).", ":edit", "?- p(X).", VISUAL="sed -i s/a/b/").stdout, "X = b\n")

    def test_a_failed_edit_is_kept_for_the_next(self):
        done = self.session("p(a).", ":edit", "?- p(X).", ":edit", "?- p(X).", VISUAL="sed -i 's/a,/z/; s/a)/a,)/'")
        self.assertEqual(done.stdout, "X = a\nX = z\n")
        self.assertIn("the session is as it was", done.stderr)

    def test_edit_a_loaded_file(self):
        self.write("f.dlp", "p(a).")
        done = self.session(":load f.dlp", "p(c).", ":edit f.dlp", "?- p(X).", VISUAL="sed -i s/a/b/")
        self.assertEqual(done.stdout, "X = b\nX = c\n")

    def test_safe_writes_nothing(self):
        done = self.session("p(a).", ":save s.dlp", ":edit s.dlp", flags=["--safe"], VISUAL="touch")
        self.assertEqual(done.stderr.count("--safe"), 2)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_time(self):
        done = self.session(":time ?- 1 < 2.", "?- 1 < 2.", ":time", "?- 1 < 2.", ":time off", "?- 1 < 2.")
        self.assertEqual(len(re.findall(r"\d\.\d{3} s of CPU", done.stderr)), 2)

    def test_timeout_holds_for_each_input(self):
        done = self.session("n(0). n(Y) :- n(X), Y = X + 1.", "?- n(X).", "?- 1 < 2.", flags=["--timeout", "0.3"])
        self.assertIn("--timeout", done.stderr)
        self.assertEqual(done.stdout, "true\n")

    def test_help(self):
        topics = self.session(":help").stdout.partition("Topics for :help:")[2].split()
        self.assertIn("learn", topics)
        done = self.session(*(f":help {topic}" for topic in topics))
        self.assertEqual(done.stderr, "")
        self.assertLessEqual(max(map(len, done.stdout.split("\n"))), 80)
        self.assertIn("no help on `frob`", self.session(":help frob").stderr)

    def test_wrong_commands(self):
        done = self.session(":frob", ":l", ":reset all", ":load", ":limit x", ":q", "?- 1 < 2.")
        self.assertEqual((done.stderr.count("error:"), done.stdout), (5, ""))

    def test_a_question_without_its_mark_gets_a_hint(self):
        for question in ["p(X).", "p(a).", "q(a).", "p(X), q(X)."]:
            with self.subTest(question):
                self.assertIn(f"?- {question}", self.session("p(a). q(X) :- p(X).", question).stderr)
        self.assertEqual(self.session("p(a). q(X) :- p(X).", "p(b).").stderr, "")

    def test_an_unfinished_statement_is_reported_at_the_end(self):
        self.assertIn("error", self.session("p(a").stderr)


class Terminal:
    """dlp, with a pseudo-terminal for all three of its streams."""

    def __init__(self, test, *arguments, **environment):
        self.test, self.unread = test, b""
        self.master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 24, 200, 0, 0))
        environment = {"TERM": "xterm", "HOME": str(test.folder), "INPUTRC": os.devnull, "LC_ALL": "C.UTF-8",
                       **environment}
        self.process = subprocess.Popen([DLP, *arguments], cwd=test.folder, stdin=slave, stdout=slave, stderr=slave,
                                        env=environment, start_new_session=True,
                                        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        os.close(slave)
        test.addCleanup(self.close)

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.master)

    def expect(self, text):
        """Returns all that comes up to `text`, and it too."""
        while text.encode() not in self.unread:
            ready = select.select([self.master], [], [], PATIENCE / 4)[0]
            self.test.assertTrue(ready, f"no {text!r} in {self.unread!r}")
            self.unread += os.read(self.master, 1 << 16)
        before, found, self.unread = self.unread.partition(text.encode())
        return (before + found).decode()

    def type(self, keys):
        os.write(self.master, keys.encode())

    def enter(self, keys, prompt="dlp> "):
        """Returns what is printed between this line and the next prompt, without escape sequences."""
        self.type(keys + "\r")
        self.expect("\n")
        return ESCAPE.sub("", self.expect(prompt))[:-len(prompt)]


class Keys(DlpTest):
    def prompt(self, *arguments, editing=False, **environment):
        if editing and b"rl_callback_read_char" not in DLP.read_bytes():
            self.skipTest("built without readline")
        terminal = Terminal(self, *arguments, **environment)
        terminal.expect("dlp> ")
        return terminal

    def test_a_statement_may_take_several_lines(self):
        terminal = self.prompt()
        terminal.enter("p(a). /* not over.", " ... ")
        terminal.enter("*/ ?-", " ... ")
        self.assertEqual(terminal.enter("p(X)."), "X = a\n")
        terminal.type(CTRL_D)
        self.assertEqual(terminal.process.wait(PATIENCE), 0)

    def test_history_lasts(self):
        terminal = self.prompt(editing=True)
        terminal.enter("?- X = 6  % of two lines", " ... ")
        terminal.enter("* 7.")
        terminal.process.kill()
        terminal = self.prompt()
        terminal.type(UP + "\r")
        terminal.expect("X = 42")
        self.assertEqual((self.folder / ".dlp_history").stat().st_mode & 0o077, 0)

    def test_a_paste(self):
        terminal = self.prompt(editing=True)
        terminal.type("\x1b[200~p(a).\rp(b).\r:undo\rq(X) :-\r\tp(X).\r?- N = count { q(_) }.\x1b[201~\r")
        terminal.expect("N = 1")

    def test_ctrl_c_drops_the_statement(self):
        terminal = self.prompt()
        terminal.enter("p(a). ")
        terminal.enter("p(b", " ... ")
        terminal.type(", c")
        terminal.expect(", c")
        terminal.type(CTRL_C)
        terminal.expect("dlp> ")
        self.assertEqual(terminal.enter("?- p(X)."), "X = a\n")

    def test_ctrl_c_stops_the_work_and_keeps_the_session(self):
        terminal = self.prompt()
        terminal.type("p(a). n(0). n(Y) :- n(X), Y = X + 1. ?- p(a). ?- n(X). p(b).\r")
        terminal.expect("true")
        terminal.type(CTRL_C)
        self.assertIn("interrupted", terminal.expect("dlp> "))
        self.assertEqual(terminal.enter("?- p(X)."), "X = a\n")

    def test_ctrl_c_keeps_the_best_model(self):
        terminal = self.prompt()
        terminal.type(ENDLESS_LESSON + "\r")
        terminal.expect(PROGRESS)
        terminal.type(CTRL_C)
        self.assertIn(":: q(X) :- p(X).", terminal.expect("dlp> "))
        self.assertRegex(terminal.enter("?- q(1)."), r"\A0\.\d+ :: true\n")
        terminal.enter(":undo")
        self.assertEqual(terminal.enter("?- q(1)."), "0.5 :: true\n")

    def test_ctrl_c_ends_a_script_after_its_best_model(self):
        terminal = Terminal(self, "-e", ENDLESS_LESSON)
        terminal.expect(PROGRESS)
        terminal.type(CTRL_C)
        terminal.expect(":: q(X) :- p(X).")
        self.assertEqual(terminal.process.wait(PATIENCE), 130)

    def test_progress_is_only_for_a_terminal(self):
        lesson = ENDLESS_LESSON.replace("with", "with seconds = 0.3,")
        self.assertNotIn(PROGRESS, Terminal(self, "-qe", lesson).expect("q(X)"))
        self.assertNotIn("\r", self.dlp("-e", lesson).stderr)

    def test_long_answers_are_cut(self):
        terminal = self.prompt()
        self.assertRegex(terminal.enter("n(1..100). ?- n(X)."), r"X = 40\n\.\.\. and 60 more answers.*\n\Z")
        terminal.enter(":limit 0")
        self.assertEqual(terminal.enter("?- n(X).").count("\n"), 100)
        self.assertEqual(self.dlp("-i", stdin="n(1..100). ?- n(X).").stdout.count("\n"), 100)

    def test_colour(self):
        for environment, coloured in [({}, True), ({"NO_COLOR": "1"}, False), ({"TERM": "dumb"}, False)]:
            terminal = Terminal(self, "-e", "oops(.", **environment)
            self.assertEqual("\x1b[" in terminal.expect("^"), coloured)

    def test_a_table_sends_no_control_character(self):
        terminal = Terminal(self, "--format", "tsv", "-e", '?- X = "\\u001b[2J", Y = end.')
        self.assertEqual(terminal.expect("end"), "\\u001b[2J\tend")

    def test_tab(self):
        self.write("data/edges.tsv", "")
        terminal = self.prompt("-ie", "parent(annabel, 'New York'). template chain: ?h(X) :- ?p(X).", editing=True)
        for typed, completed in [("eval", "evaluate"), ("?- par", "?- parent("),
                                 ("why parent(an", "why parent(annabel"),
                                 ("?- parent(X, 'Ne", "?- parent(X, 'New York'"), ("learn pa", "learn parent/2"),
                                 ("learn all using ch", "learn all using chain"), ("show pre", "show predicates"),
                                 ("learn all with seed = 1, epo", "learn all with seed = 1, epochs"),
                                 ("learn all with method = per", "learn all with method = perceptron"),
                                 ("p(a). use ma", "p(a). use math"), ("pos(pa", "pos(parent("), (":un", ":undo"),
                                 ('load e/2 from "data/e', 'load e/2 from "data/edges.tsv"'),
                                 (":load data/e", ":load data/edges.tsv"), (":help sem", ":help semantics")]:
            terminal.type(typed + "\t#")
            self.assertEqual(ESCAPE.sub("", terminal.expect("#")), completed + "#")
            terminal.enter(CTRL_U)
