/* What small random programs do not reach: large relations, threads, long chains, failures. */
#include "parser/clause.h"
#include "tests/unit/naive.h"
#include "tests/unit/random_program.h"
#include "tests/unit/support.h"

#include <stdio.h>
#include <string.h>

static Rows answers(Fixture *fixture, const char *question)
{
    Rows rows;
    if (!engine_answer(fixture->engine, fixture_statement(fixture, question).clause, fixture->arena,
                       &rows))
        fail_msg("%s: %s", question, fixture->reports);
    return rows;
}

static bool succeeds(Fixture *fixture, const char *question)
{
    Rows rows;
    return engine_answer(fixture->engine, fixture_statement(fixture, question).clause,
                         fixture->arena, &rows);
}

static void assert_same_set(Fixture *fixture, const char *first, const char *second)
{
    Rows expected = answers(fixture, first), rows = answers(fixture, second);
    RowSet set = {.rows.arity = expected.arity};
    row_set_add_all(fixture->arena, &set, &expected);
    assert_true(expected.count > 0 && rows_match(fixture->arena, &rows, &set));
}

static void add_row(Fixture *fixture, const char *name, const int64_t *numbers, uint32_t arity)
{
    Value row[arity];
    for (uint32_t i = 0; i < arity; i++)
        row[i] = value_of_integer(fixture->context->symbols, numbers[i]);
    program_add_fact(fixture->program, fixture_predicate(fixture, name, arity), row);
}

/* Edges e/2 within blocks of 50 vertices, which are `spacing` apart. */
static void add_graph(Fixture *fixture, uint64_t seed, uint32_t edges, int64_t spacing)
{
    Random random = random_stream(seed, 0);
    for (uint32_t i = 0; i < edges; i++) {
        int64_t block = (int64_t)random_below(&random, 8) * 5000;
        int64_t from = block + random_below(&random, 50), to = block + random_below(&random, 50);
        add_row(fixture, "e", (int64_t[]){from * spacing, to * spacing}, 2);
    }
}

static const char CLOSURES[] =
    "left(X, Y) :- e(X, Y). left(X, Z) :- left(X, Y), e(Y, Z)."
    "right(X, Y) :- e(X, Y). right(X, Z) :- e(X, Y), right(Y, Z)."
    "joined(X, Y) :- e(X, Y). joined(X, Z) :- joined(X, Y), joined(Y, Z)."
    /* A second recursive rule keeps the first from being made linear. */
    "both(X, Y) :- e(X, Y). both(X, Z) :- both(X, Y), both(Y, Z)."
    "both(X, Y) :- both(X, Y), e(X, Y)."
    /* The tests on X and Z rule out batches and bit rows. */
    "plain(X, Y) :- e(X, Y)."
    "plain(X, Z) :- plain(X, Y), e(Y, Z), X + Z >= 0.";

static void ways_to_recurse_agree(void **state)
{
    (void)state;
    for (int64_t spacing = 1; spacing <= 10000; spacing *= 100) {
        Fixture *fixture = fixture_new(2);
        fixture_add(fixture, CLOSURES);
        for (uint64_t seed = 0; seed < 3; seed++) {
            add_graph(fixture, seed, 300, spacing);
            assert_same_set(fixture, "?- plain(X, Y).", "?- left(X, Y).");
            assert_same_set(fixture, "?- plain(X, Y).", "?- both(X, Y).");
            assert_same_set(fixture, "?- plain(X, Y).", "?- joined(X, Y).");
            assert_same_set(fixture, "?- plain(X, Y).", "?- right(X, Y).");
        }
        fixture_free(fixture);
    }
}

/* Each rule is tried as it stands, and with a test that keeps it from being rewritten. The first
 * three are transitivity; the rest only look like it. */
static void making_recursion_linear_changes_nothing(void **state)
{
    (void)state;
    static const char *const rules[] = {
        "@(C, X, Z) :- @(C, X, Y), @(C, Y, Z)", "@(C, X, Z) :- @(C, Y, Z), @(C, X, Y)",
        "@(Z, C, X) :- @(Y, C, X), @(Z, C, Y)", "@(C, X, Z) :- @(C, X, Y), @(C, Z, Y)",
        "@(C, X, Z) :- @(C, X, Y), @(D, Y, Z)", "@(C, X, X) :- @(C, X, Y), @(C, Y, X)",
        "@(C, X, Z) :- @(C, X, C), @(C, C, Z)", "@(C, X, Z) :- @(C, X, 1), @(C, 1, Z)",
        "@(C, X, Z) :- @(C, X, Y), @(C, W, Z)", "@(1, X, Z) :- @(1, X, Y), @(1, Y, Z)"};
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        Fixture *fixture = fixture_new(1);
        Random random = random_stream(5, i);
        for (int k = 0; k < 200; k++)
            add_row(fixture, "e",
                    (int64_t[]){random_below(&random, 9), random_below(&random, 9),
                                random_below(&random, 30)},
                    3);
        for (const char *name = "pq"; *name; name++) {
            char *text =
                text_format(fixture->arena,
                            "@(1, 2, 40). @(A, B, C) :- e(A, B, C). @(1, B, B) :- e(B, _, _)."
                            "@(A, 3, C) :- e(A, B, C), not e(C, _, A), B < C. %s%s.",
                            rules[i], *name == 'q' ? ", 0 < 1" : "");
            for (char *at = text; (at = strchr(at, '@'));)
                *at = *name;
            fixture_add(fixture, text);
        }
        assert_same_set(fixture, "?- q(C, 2, 40).", "?- p(C, 2, 40).");
        assert_same_set(fixture, "?- q(1, 2, Z).", "?- p(1, 2, Z).");
        assert_same_set(fixture, "?- q(C, X, 40).", "?- p(C, X, 40).");
        assert_same_set(fixture, "?- q(C, X, Z).", "?- p(C, X, Z).");
        fixture_free(fixture);
    }
}

static void a_chain_keeps_to_its_own_colour(void **state)
{
    Fixture *fixture = *state;
    for (int64_t i = 0; i < 1000; i++)
        add_row(fixture, "e", (int64_t[]){i < 500, i, i + 1}, 3);
    fixture_add(fixture, "p(C, X, Y) :- e(C, X, Y). p(C, X, Z) :- p(C, X, Y), p(C, Y, Z).");
    assert_int_equal(answers(fixture, "?- p(C, 490, 510).").count, 0);
    assert_int_equal(answers(fixture, "?- p(C, 490, 500).").count, 1);
}

static void intersections_agree_with_inlined_pairs(void **state)
{
    Fixture *fixture = *state;
    fixture_add(fixture, "two(X, Y, Z) :- e(X, Y), e(Y, Z).");
    for (uint64_t seed = 0; seed < 2; seed++) {
        add_graph(fixture, seed, 1500, 7);
        for (int64_t i = 0; i < 200; i++)
            add_row(fixture, "e", (int64_t[]){(i + (int64_t)seed) % 2 * 7, (i * 37 % 151) * 7}, 2);
        answers(fixture, "?- two(X, Y, Z).");
        assert_same_set(fixture, "?- two(X, Y, Z), e(X, Z).", "?- e(X, Y), e(Y, Z), e(X, Z).");
        assert_same_set(fixture, "?- two(X, Y, Z), two(Z, W, X).",
                        "?- e(X, Y), e(Y, Z), e(Z, W), e(W, X).");
    }
}

static void threads_do_not_change_the_order(void **state)
{
    (void)state;
    static const char *const questions[] = {
        "?- both(X, Y).", "?- far(X, Y).", "?- e(X, Y), e(Y, Z), e(Z, W), X < W.",
        /* Only the main thread can intern the reals that come late. */
        "?- e(X, Y), e(Y, Z), e(Z, W), H = W / (1 + X // 35000)."};
    Fixture *fixtures[] = {fixture_new(1), fixture_new(3)};
    for (size_t i = 0; i < COUNT_OF(fixtures); i++) {
        add_graph(fixtures[i], 1, 2500, 1);
        fixture_add(fixtures[i], CLOSURES);
        fixture_add(fixtures[i], "far(X, W) :- e(X, Y), left(Y, Z), e(Z, W), X != W.");
    }
    for (size_t i = 0; i < COUNT_OF(questions); i++) {
        Rows one = answers(fixtures[0], questions[i]), many = answers(fixtures[1], questions[i]);
        assert_true(one.count > 10000 && one.count == many.count);
        assert_true(memcmp(one.cells, many.cells, one.count * one.arity * sizeof(Value)) == 0);
    }
    for (size_t i = 0; i < COUNT_OF(fixtures); i++)
        fixture_free(fixtures[i]);
}

enum { VERTICES = 12, UNREACHED = 1000000 };

/* Floyd and Warshall's algorithm, for paths of one edge or more. */
static void close_costs(int64_t costs[VERTICES][VERTICES])
{
    for (int k = 0; k < VERTICES; k++)
        for (int i = 0; i < VERTICES; i++)
            for (int j = 0; j < VERTICES; j++)
                if (costs[i][k] < UNREACHED && costs[k][j] < UNREACHED)
                    costs[i][j] = MIN(costs[i][j], costs[i][k] + costs[k][j]);
}

/* Weights may be negative, but no cycle is: each is a difference of heights plus a length. */
static void add_weighted_edges(Fixture *fixture, Random *random, int64_t costs[VERTICES][VERTICES])
{
    for (int k = 0; k < 12; k++) {
        int64_t i = random_below(random, VERTICES), j = random_below(random, VERTICES);
        int64_t weight = i * 7 % 11 - j * 7 % 11 + random_below(random, 9);
        add_row(fixture, "w", (int64_t[]){i, j, weight}, 3);
        costs[i][j] = MIN(costs[i][j], weight);
    }
    close_costs(costs);
}

static void assert_cost(Fixture *fixture, const char *question, int64_t cost)
{
    Rows rows = answers(fixture, question);
    assert_int_equal(rows.count, cost < UNREACHED);
    if (rows.count > 0)
        assert_int_equal(value_integer(fixture->context->symbols, rows.cells[0]), cost);
}

static void recursive_extrema_are_shortest_paths(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        Fixture *fixture = fixture_new(1);
        Random random = random_stream(seed, 0);
        int64_t costs[VERTICES][VERTICES];
        for (int i = 0; i < VERTICES * VERTICES; i++)
            costs[i / VERTICES][i % VERTICES] = UNREACHED;
        fixture_add(
            fixture,
            "low(X, Y, D) :- D = min { C : way(X, Y, C) }."
            "way(X, Y, W) :- w(X, Y, W). way(X, Z, D + W) :- low(X, Y, D), w(Y, Z, W)."
            "final_way(X, Y, W) :- w(X, Y, W)."
            "final_way(X, Z, D + W) :- low(X, Y, D), w(Y, Z, W)."
            "high(X, Y, D) :- D = max { C : gain(X, Y, C) }."
            "gain(X, Y, -W) :- w(X, Y, W). gain(X, Z, A + B) :- high(X, Y, A), high(Y, Z, B).");
        for (int round = 0; round < 60; round++) {
            if (round % 20 == 0)
                add_weighted_edges(fixture, &random, costs);
            if (round % 20 == 15)
                assert_same_set(fixture, "?- way(X, Z, C).", "?- final_way(X, Z, C).");
            uint32_t i = random_below(&random, VERTICES), j = random_below(&random, VERTICES);
            assert_cost(fixture, text_format(fixture->arena, "?- low(%u, %u, D).", i, j),
                        costs[i][j]);
            assert_cost(fixture, text_format(fixture->arena, "?- D = -E, high(%u, %u, E).", i, j),
                        costs[i][j]);
        }
        fixture_free(fixture);
    }
}

static size_t memory_used(const Fixture *fixture)
{
    return fixture->context->budget.memory_used;
}

/* In full, these closures would have 200 million rows. */
static void bound_questions_compute_little(void **state)
{
    Fixture *fixture = *state;
    fixture->context->budget.memory_limit = memory_used(fixture) + ((size_t)32 << 20);
    fixture_add(fixture, CLOSURES);
    fixture_add(fixture, "end(X, X) :- e(_, X), not e(X, _). end(X, Z) :- e(X, Y), end(Y, Z)."
                         "apart(X, Y) :- e(X, _), e(Y, _), not left(X, Y)."
                         "reaches(X, N) :- e(X, _), N = count { right(X, _) }.");
    for (int64_t i = 0; i < 20000; i++) {
        add_row(fixture, "e", (int64_t[]){i, i + 1}, 2);
        if (i < 3 || i % 1000 == 0)
            assert_int_equal(answers(fixture, "?- left(0, Y).").count, i + 1);
    }
    assert_int_equal(answers(fixture, "?- e(X, _), left(X, 19000).").count, 19000);
    assert_int_equal(answers(fixture, "?- left(5, Y).").count, 19995);
    assert_int_equal(answers(fixture, "?- joined(5, Y).").count, 19995);
    assert_int_equal(answers(fixture, "?- joined(X, 19000).").count, 19000);
    assert_int_equal(answers(fixture, "?- joined(0, 20000).").count, 1);
    assert_int_equal(answers(fixture, "?- apart(7, Y).").count, 8);
    assert_cost(fixture, "?- reaches(10, N).", 19990);
    for (int i = 0; i < 20000; i += 1000)
        assert_cost(fixture, text_format(fixture->arena, "?- end(%d, Z).", i), 20000);
}

static void a_deep_proof_needs_no_stack(void **state)
{
    enum { DEPTH = 100000 };
    Fixture *fixture = *state;
    fixture_add(fixture, "r(0). r(Y) :- r(X), e(X, Y).");
    for (int64_t i = 0; i < DEPTH; i++)
        add_row(fixture, "e", (int64_t[]){i, i + 1}, 2);
    Value last = value_of_integer(fixture->context->symbols, DEPTH);
    const Proof *proof;
    assert_true(engine_why(fixture->engine, fixture_predicate(fixture, "r", 1), &last,
                           fixture->arena, &proof));
    size_t depth = 0;
    for (; !proof->stated; depth++)
        proof = proof->steps->premises[0];
    assert_int_equal(depth, DEPTH);
}

static uint32_t height_of(const Proof *proof)
{
    uint32_t height = 0;
    for (uint32_t i = 0; !proof->stated && i < proof->steps->rule->body.count; i++) {
        uint32_t own = 1 + height_of(proof->steps->premises[i]);
        height = MAX(height, own);
    }
    return height;
}

/* Each fact has a match for every vertex of the ring, and the lowest proof halves the way. */
static void a_proof_among_very_many_is_lowest(void **state)
{
    enum { RING = 150 };
    Fixture *fixture = *state;
    fixture_add(fixture, CLOSURES);
    fixture_add(fixture, "both(X, Y) :- both(Y, X), both(X, Y), e(X, _). both(X, X) :- both(0, 9), "
                         "e(X, _), both(X, X).");
    for (int64_t i = 0; i < RING; i++)
        add_row(fixture, "e", (int64_t[]){i, (i + 1) % RING}, 2);
    const int64_t distances[] = {1, 2, 3, 4, 5, 8, 9, 64, 65, 149};
    const uint32_t heights[] = {1, 2, 3, 3, 4, 4, 5, 7, 8, 9};
    for (size_t i = 0; i < COUNT_OF(distances); i++) {
        Value row[] = {SMALL_ZERO, value_of_integer(fixture->context->symbols, distances[i])};
        const Proof *proof;
        assert_true(engine_why(fixture->engine, fixture_predicate(fixture, "both", 2), row,
                               fixture->arena, &proof));
        assert_int_equal(height_of(proof), heights[i]);
    }
}

static void a_long_chain_of_predicates_needs_little_stack(void **state)
{
    Fixture *fixture = *state;
    Text text = {.arena = fixture->arena};
    for (int i = 0; i < 10000; i++)
        text_printf(&text, "q%d(X) :- q%d(X), X + 0 >= 0.", i + 1, i);
    fixture_add(fixture, text_string(&text));
    fixture_add(fixture, "q0(1).");
    assert_int_equal(answers(fixture, "?- q10000(1).").count, 1);
    fixture_add(fixture, "q0(2).");
    assert_int_equal(answers(fixture, "?- q10000(X).").count, 2);
}

static void wide_rows_join_beyond_the_columns_of_a_key(void **state)
{
    Fixture *fixture = *state;
    Text zeros = {.arena = fixture->arena};
    for (int i = 0; i < 70; i++)
        text_puts(&zeros, "0, ");
    const char *z = text_string(&zeros);
    fixture_add(fixture, text_format(fixture->arena,
                                     "w(%s1, 1). w(%s1, 2). w(%s3, 2). v(%sX, Y + 0) :- w(%sX, Y).",
                                     z, z, z, z, z));
    assert_int_equal(answers(fixture, text_format(fixture->arena, "?- v(%sX, 2).", z)).count, 2);
    assert_int_equal(answers(fixture, text_format(fixture->arena, "?- v(%sX, X).", z)).count, 1);
    assert_int_equal(answers(fixture, text_format(fixture->arena, "?- not v(%s_, 3).", z)).count,
                     1);
}

static bool has_error(const char *rule)
{
    Fixture *fixture = fixture_new(1);
    fixture_add(fixture, "n(0). n(1). n(2). good(1). good(2). half(0.5). half(1).");
    fixture_add(fixture, rule);
    bool failed = !succeeds(fixture, "?- q(Y).");
    fixture_free(fixture);
    return failed;
}

static void assert_error_in_any_order(const char *const literals[3], bool expected)
{
    static const int orders[][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                    {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        char rule[200];
        snprintf(rule, sizeof rule, "q(Y) :- %s, %s, %s.", literals[orders[i][0]],
                 literals[orders[i][1]], literals[orders[i][2]]);
        if (has_error(rule) != expected)
            fail_msg("%s", rule);
    }
}

static void errors_need_the_rest_of_the_match(void **state)
{
    (void)state;
    assert_error_in_any_order((const char *[]){"n(X)", "good(X)", "Y = 1 / X"}, false);
    assert_error_in_any_order((const char *[]){"n(X)", "X * 2 > 0", "Y = 1 / X"}, false);
    assert_error_in_any_order((const char *[]){"n(X)", "1 = count { good(X) }", "Y = 1 / X"},
                              false);
    assert_error_in_any_order((const char *[]){"n(X)", "not good(X)", "Y = 1 / X"}, true);
    assert_error_in_any_order((const char *[]){"n(X)", "Y < 0", "Y = 1 / X"}, true);
    assert_error_in_any_order((const char *[]){"n(X)", "half(Y)", "Y = 1 / X"}, true);
    assert_error_in_any_order((const char *[]){"n(X)", "none(Y)", "Y = 1 / X"}, false);
    assert_error_in_any_order((const char *[]){"n(X)", "good(Y)", "1 / (2 - X) > 0"}, true);
    assert_error_in_any_order((const char *[]){"n(Z)", "Z + 1 > 5", "Y = sum { 1 / X : n(X) }"},
                              false);
    assert_error_in_any_order((const char *[]){"n(Z)", "Z + 1 > 1", "Y = sum { 1 / X : n(X) }"},
                              true);
}

static void the_engine_outlives_errors_and_interrupts(void **state)
{
    Fixture *fixture = *state;
    fixture_add(fixture, "n(3). n(Y) :- n(X), Y = X - 1, 6 / X > 0, not stop(X)."
                         "up(0). up(X + 1) :- up(X).");
    for (int i = 0; i < 2; i++)
        assert_false(succeeds(fixture, "?- n(X)."));
    interrupt_requested = true;
    assert_false(succeeds(fixture, "?- up(-1)."));
    interrupt_requested = false;
    fixture_add(fixture, "stop(0).");
    assert_int_equal(answers(fixture, "?- n(X).").count, 4);
}

typedef struct Attempt {
    Fixture *fixture;
    const Clause *goal;
    Rows rows;
} Attempt;

static void attempt_goal(void *data)
{
    Attempt *attempt = data;
    assert_true(engine_answer(attempt->fixture->engine, attempt->goal, attempt->fixture->arena,
                              &attempt->rows));
}

static void the_engine_outlives_each_failed_allocation(void **state)
{
    Fixture *fixture = *state;
    Dice dice = dice_new(fixture->arena, 5);
    fixture_add(fixture, random_program(&dice));
    const Clause *goal =
        fixture_statement(fixture, "?- p10(X), not p9(X, _), N = count { p6(_, _) }.").clause;
    RowSet expected = naive_answer(naive_evaluate(fixture->program, fixture->arena), goal);
    Attempt attempt = {fixture, goal, {0}};
    for (long failing = 1, done = false; !done; failing++) {
        engine_reset(fixture->engine);
        fixture->context->budget.failure_in = failing;
        done = arena_guard(attempt_goal, &attempt);
        fixture->context->budget.failure_in = 0;
        attempt_goal(&attempt);
        assert_true(rows_match(fixture->arena, &attempt.rows, &expected));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ways_to_recurse_agree),
        cmocka_unit_test(making_recursion_linear_changes_nothing),
        FIXTURE_TEST(a_chain_keeps_to_its_own_colour),
        FIXTURE_TEST(intersections_agree_with_inlined_pairs),
        cmocka_unit_test(threads_do_not_change_the_order),
        cmocka_unit_test(recursive_extrema_are_shortest_paths),
        FIXTURE_TEST(bound_questions_compute_little),
        FIXTURE_TEST(a_deep_proof_needs_no_stack),
        FIXTURE_TEST(a_proof_among_very_many_is_lowest),
        FIXTURE_TEST(a_long_chain_of_predicates_needs_little_stack),
        FIXTURE_TEST(wide_rows_join_beyond_the_columns_of_a_key),
        cmocka_unit_test(errors_need_the_rest_of_the_match),
        FIXTURE_TEST(the_engine_outlives_errors_and_interrupts),
        FIXTURE_TEST(the_engine_outlives_each_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
