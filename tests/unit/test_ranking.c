#include "tests/unit/support.h"

#include "learn/ranking.h"

#include <math.h>

static void assert_near(double value, double expected)
{
    if (fabs(value - expected) > 1e-12)
        fail_msg("%.15g is not %.15g", value, expected);
}

static void test_ties_score_their_expectation(void **state)
{
    static const size_t sizes[] = {0, 1, 2, 9, 31, 32, 1000};
    (void)state;
    for (size_t i = 0; i < COUNT_OF(sizes) * COUNT_OF(sizes); i++) {
        size_t above = sizes[i / COUNT_OF(sizes)], tied = sizes[i % COUNT_OF(sizes)];
        Ranks ranks = {0}, each = {0};
        ranks_add(&ranks, above, tied);
        for (size_t place = 0; place <= tied; place++)
            ranks_add(&each, above + place, 0);
        assert_near(ranks.reciprocal, each.reciprocal / each.queries);
        assert_near(ranks.rank, each.rank / each.queries);
        assert_near(ranks.hits1, each.hits1 / each.queries);
        assert_near(ranks.hits3, each.hits3 / each.queries);
        assert_near(ranks.hits10, each.hits10 / each.queries);
    }
}

static Ranks rank(Fixture *fixture, const char *rules)
{
    fixture_add(fixture, "a(1, 2). a(1, 3). a(1, 4). a(1, 5). b(1, 4). b(6, 3). other(7)."
                         "r(1, 2). valid pos(r(1, 5)). test pos(r(1, 3)).");
    fixture_add(fixture, rules);
    Predicate predicate = fixture_predicate(fixture, "r", 2);
    Ranks ranks;
    assert_true(rank_examples(fixture->engine, &predicate, 1, SPLIT_TEST, fixture->arena, &ranks));
    assert_near(ranks.queries, 2);
    return ranks;
}

/* r(1, ?) has 4 above the answer, since 2 and 5 are filtered; r(?, 3) has 6 above it. */
static void test_lifted_ranks(void **state)
{
    Ranks ranks = rank(*state, "0.5 :: r(X, Y) :- a(X, Y). 0.7 :: r(X, Y) :- b(X, Y).");
    assert_near(ranks.reciprocal, 1);
    assert_near(ranks.hits1, 0);
}

static void test_ground_ranks(void **state)
{
    Ranks ranks = rank(*state, "0.5 :: r(X, Y) :- a(X, Y), X < Y. 0.7 :: r(X, Y) :- b(X, Y).");
    assert_near(ranks.reciprocal, 1);
}

static void test_certain_answers_tie(void **state)
{
    assert_near(rank(*state, "r(X, Y) :- a(X, Y).").reciprocal, 0.75 + 1);
}

/* There are 7 constants: 4 rivals one way, and 6 the other. */
static void test_without_rules_all_tie(void **state)
{
    assert_near(rank(*state, "").rank, 3 + 4);
}

static void test_a_negative_score_is_below_the_unreached(void **state)
{
    Ranks ranks = rank(*state, "-0.5 :: r(X, Y) :- a(X, Y). semantics vote for r/2.");
    assert_near(ranks.rank, 4.5 + 7);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_ties_score_their_expectation),
                                       FIXTURE_TEST(test_lifted_ranks),
                                       FIXTURE_TEST(test_ground_ranks),
                                       FIXTURE_TEST(test_certain_answers_tie),
                                       FIXTURE_TEST(test_without_rules_all_tie),
                                       FIXTURE_TEST(test_a_negative_score_is_below_the_unreached)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
