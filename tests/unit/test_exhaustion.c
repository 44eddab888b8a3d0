/* Makes each allocation of a statement fail in turn: it must say so, and leave the session as it
 * was. Under AddressSanitizer every object is an allocation of its own, so the test goes deeper. */
#include "tests/unit/support.h"

#include "io/file.h"
#include "shell/script.h"

#include <stdlib.h>
#include <string.h>

/* Past so many allocations, the steps between the failures grow by this fraction of the count. */
enum { EVERY_ONE = 100, STRIDE_FRACTION = 8 };

static const char BACKGROUND[] =
    "edge(a, b). edge(b, c). edge(c, d). edge(d, d). n(1..3).\n"
    "back(b, a). back(c, b). back(d, c).\n"
    "reach(X, Y) :- edge(X, Y). reach(X, Z) :- reach(X, Y), edge(Y, Z).\n"
    "0.5 :: near(X, Y) :- edge(X, Y). 0.9 :: near(a, d).\n"
    "hop(X, Z) :- ?p(X, Y), ?q(Y, Z) where ?p in {edge}, ?q in {edge, inverse edge}.\n"
    "pos(hop(a, c)). pos(hop(b, d)). neg(hop(a, a)). test pos(hop(c, d)). test neg(hop(b, b)).\n"
    ":- n(X), X > 2, edge(X, X).\n";

static const char PROBE[] = "show predicates. show rules. ?- reach(X, Y). ?- near(X, Y). ?- n(X). "
                            "?- hop(X, Y). ?- back(X, Y). check.";

static const struct {
    const char *path, *text;
} FILES[] = {
    {"more.dlp", "edge(d, e). n(7). far(X) :- reach(a, X). retract edge(a, b). ?- far(X)."},
    {"models.dlp", "in :- not out. out :- not in. models."},
    {"chance.dlp", "semantics probability. any :- near(a, _). ?- any."},
    {"network.dlp", "load tensors from \"points.csv\". network net = [linear(2)].\n"
                    "neural side/2 = net over 0..1. pos(side(u, 0)). pos(side(v, 1)).\n"
                    "learn side/2 with epochs = 2. ?- side(u, S)."},
    {"holes.dlp", "learn hop/2 with epochs = 2. show holes."},
    {"predictions.dlp", "predict near(a, X). save predictions to \"new.tsv\" with top = 2."},
    {"bk.pl", "link(a, b). link(b, c).\n"},
    {"exs.pl", "pos(two(a, c)). neg(two(a, b)).\n"},
    {"bias.pl", "head_pred(two, 2). body_pred(link, 2). max_vars(3).\n"},
    {"rules.txt", "4\t3\t0.75\tback(X,Y) <= edge(Y,X)\n"},
    {"scores.csv", "from,to,score\nx,y,0.5\n"},
    {"points.csv", "name,x,y\nu,1,0\nv,0,1\n"},
    {"edges.csv", "from,to\nx,y\n\"y, z\",a\n"},
    {"triples.txt", "a\tedge\tz\nz\tlikes\tb\n"}};

typedef struct Bench {
    Fixture *fixture;
    Session *session;
    char *output;
    size_t size;
} Bench;

static void open_bench(Bench *bench, Fixture *fixture)
{
    bench->fixture = fixture;
    bench->session =
        session_new(fixture->context, fixture->arena, open_memstream(&bench->output, &bench->size));
    for (size_t i = 0; i < COUNT_OF(FILES); i++)
        assert_true(file_save(fixture->context, fixture->arena, FILES[i].path, NOWHERE,
                              FILES[i].text, strlen(FILES[i].text)));
    assert_true(script_run_text(bench->session, "background", BACKGROUND, NULL));
}

static void close_bench(Bench *bench)
{
    fclose(bench->session->out);
    free(bench->output);
    arena_free(bench->session->arena);
}

/* All that can be seen of the session. */
static const char *portrait(Bench *bench)
{
    rewind(bench->session->out);
    if (!script_run_text(bench->session, "probe", PROBE, NULL))
        fail_msg("%s", bench->fixture->reports);
    return arena_string(bench->fixture->arena, bench->output, bench->size);
}

/* Returns whether the statement has so many allocations. */
static bool fails_at(Bench *bench, const char *statement, long allocation)
{
    Budget *budget = &bench->fixture->context->budget;
    bench->fixture->reports[0] = '\0';
    budget->failure_in = allocation;
    bool succeeded = script_run_text(bench->session, "statement", statement, NULL);
    bool reached = budget->failure_in <= 0;
    budget->failure_in = 0;
    if (succeeded == reached)
        fail_msg("%s %s at allocation %ld\n%s", statement,
                 reached ? "hid a failure" : "failed with no cause", allocation,
                 bench->fixture->reports);
    if (reached)
        assert_non_null(strstr(bench->fixture->reports, "out of memory"));
    return reached;
}

static void starve(Fixture *fixture, const char *statement)
{
    Bench clean, starved;
    open_bench(&clean, fixture);
    open_bench(&starved, fixture);
    const char *before = portrait(&starved);
    for (long n = 1; fails_at(&starved, statement, n); n += n < EVERY_ONE ? 1 : n / STRIDE_FRACTION)
        if (strcmp(portrait(&starved), before) != 0)
            fail_msg("%s left a trace at allocation %ld:\n%s", statement, n, portrait(&starved));
    assert_true(script_run_text(clean.session, "statement", statement, NULL));
    assert_string_equal(portrait(&starved), portrait(&clean));
    close_bench(&clean);
    close_bench(&starved);
}

static void starve_each(void **state, const char *const *statements)
{
    for (; *statements; statements++)
        starve(*state, *statements);
}

#define STARVE(state, ...) starve_each(state, (const char *const[]){__VA_ARGS__, NULL})

static void clauses(void **state)
{
    STARVE(state, "edge(d, e).", "n(1..2000).", "0.3 :: n(8..9).", "0.2 :: near(a, d).",
           "reach(X, X) :- edge(X, _), not n(X).", "0.3 :: near(b, a); 0.6 :: near(b, b).",
           ":- edge(X, X).", "pos(hop(X, X)) :- edge(X, X).",
           "template flip: ?h(X, Y) :- ?p(Y, X).", "retract edge(_, d).", "retract n(1..2).");
}

static void declarations(void **state)
{
    STARVE(state, "semantics sum_product for near/2.", "semantics max_min.",
           "foreign hypot(float, float) -> float from \"libm.so.6\".", "use graph.");
}

static void questions(void **state)
{
    STARVE(state, "?- reach(b, X), not edge(b, X).", "?- near(a, X), reach(X, d).",
           "?- N = count { reach(_, _) }, S = concat(a, N).", "why reach(a, d).",
           "why near(a, b) with format = dot.", "why not reach(d, a).", "check.", "show rules.",
           "show predicates.");
}

static void files(void **state)
{
    STARVE(state, "include \"more.dlp\".", "load edge/2 from \"edges.csv\".",
           "load triples from \"triples.txt\".", "save reach/2 to \"reach.tsv.gz\".",
           "load near/2 from \"scores.csv\" with scores = true.", "load popper from \".\".",
           "load rules from \"rules.txt\".", "include \"predictions.dlp\".");
}

static void learning(void **state)
{
    STARVE(state, "learn hop/2.", "learn hop/2 with method = perceptron.",
           "learn back/2 with method = paths.", "evaluate hop/2.", "show templates.",
           "save rules to \"model.dlp\".");
}

static void methods(void **state)
{
    STARVE(state, "include \"holes.dlp\".", "learn hop/2 with method = lnn, epochs = 2.",
           "learn hop/2 with method = ntp, epochs = 2, restarts = 1.",
           "learn back/2 with method = neural_lp, epochs = 1, depth = 1.");
}

static void matrices(void **state)
{
    STARVE(state, "show matrices.", "save matrices to \"matrices\".", "include \"models.dlp\".",
           "include \"chance.dlp\".");
}

static void networks(void **state)
{
    STARVE(state, "include \"network.dlp\".");
}

int main(void)
{
    const struct CMUnitTest tests[] = {FIXTURE_TEST(clauses),   FIXTURE_TEST(declarations),
                                       FIXTURE_TEST(questions), FIXTURE_TEST(files),
                                       FIXTURE_TEST(learning),  FIXTURE_TEST(matrices),
                                       FIXTURE_TEST(networks),  FIXTURE_TEST(methods)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
