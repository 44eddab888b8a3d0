"""Foreign functions of every type, from a library that the test builds."""

import subprocess

from support import DlpTest, needs

LIBRARY = r"""
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
int64_t answer(void) { return 42; }
int64_t negate(int64_t x) { return -x; }
int32_t less_one(int32_t x) { return x - 1; }
bool flip(bool x) { return !x; }
const char *maybe(bool x) { return x ? "e\xcc\x81" : NULL; }
const char *broken(void) { return "\xff"; }
char *scribble(char *text) { text[0] = 'x'; return text; }
const char *mix(int64_t a, double b, int32_t c, bool d, const char *e, double f, int64_t g, int64_t h, int64_t i,
                int32_t j)
{
    static char text[99];
    snprintf(text, sizeof text, "%d %g %d %d %s %g %d %d", (int)a, b, c, d, e, f, (int)(g + h + i), j);
    return text;
}
"""
DECLARATIONS = "".join(f'foreign {signature} from "./sample.so".\n' for signature in [
    "answer() -> int", "negate(int) -> int", "less_one(int32) -> int32", "flip(bool) -> bool", "maybe(bool) -> symbol",
    "broken() -> symbol", "scribble(symbol) -> symbol",
    "mix(int, float, int32, bool, symbol, float, int, int, int, int32) -> symbol"])


class Foreign(DlpTest):
    @needs("cc")
    def test_every_type(self):
        self.write("sample.c", LIBRARY)
        subprocess.run(["cc", "-shared", "-fPIC", "-o", "sample.so", "sample.c"], cwd=self.folder, check=True)
        for question, expected in [
            ("A = answer(), B = negate(9000000000), C = less_one(-5)", [(42, -9000000000, -6)]),
            ("A = flip(true), B = flip(0), C = maybe(true)", [("false", "true", "é")]),
            ("A = maybe(false)", []),
            ("A = scribble(ann), B = ann", [("xnn", "ann")]),
            ("A = mix(1, 2.5, -3, true, e, 6, 7, 8, 9, -10)", [("1 2.5 -3 1 e 6 24 -10",)]),
        ]:
            self.assertEqual(self.rows(f"{DECLARATIONS}?- {question}."), expected)
        for call, message in [("less_one(3000000000)", "int32"), ("negate(1.5)", "an integer is needed"),
                              ("flip(2)", "true or false"), ("scribble(1)", "symbol is needed"),
                              ("broken()", "not UTF-8"), ("negate(1, 2)", "takes 1 argument, not 2")]:
            self.refused(f"{DECLARATIONS}?- X = {call}.", message)

    def test_missing_library_or_function(self):
        self.assertIn("script.dlp:2:", self.refused('\nforeign f(int) -> int from "nowhere.so".', "cannot open"))
        self.refused('foreign nothing(int) -> int from "libm.so.6".', "has no function nothing")

    def test_safe_refuses(self):
        self.refused('foreign sin(float) -> float from "libm.so.6".', "--safe", "--safe")

    def test_a_declaration_replaces_a_built_in_function(self):
        script = 'p(X) :- X = abs(-2.5). ?- p(X). foreign abs(int32) -> int32 from "libc.so.6". ?- p(X).'
        self.refused(script, "an integer is needed")
