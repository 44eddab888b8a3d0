/* The ways of handling very many rows, on one thread and several, against the plain ways. */
#include "tests/unit/support.h"

#include "base/random.h"
#include "eval/datalog/relation.h"

#include <string.h>

/* Rows of numbers below `range`, `spacing` apart, of which about one in `repeat` is an earlier one.
 */
typedef struct Recipe {
    uint32_t arity, count, range, spacing, repeat;
} Recipe;

static Rows random_rows(Arena *arena, Recipe recipe)
{
    Random random = random_stream(recipe.count, recipe.range);
    Rows rows = {.arity = recipe.arity};
    for (uint32_t i = 0; i < recipe.count; i++) {
        Value *row = rows_extend(arena, &rows);
        for (uint32_t k = 0; k < recipe.arity; k++)
            row[k] = small_value((int64_t)random_below(&random, recipe.range) * recipe.spacing);
        if (i > 0 && random_below(&random, recipe.repeat) == 0)
            memcpy(row, rows_at(&rows, random_below(&random, i)), recipe.arity * sizeof *row);
    }
    return rows;
}

static void assert_same_rows(const Rows *rows, const Rows *expected)
{
    assert_int_equal(rows->count, expected->count);
    assert_true(!memcmp(rows->cells, expected->cells, rows->count * rows->arity * sizeof(Value)));
}

/* The relation has just the first `count` of the rows. */
static void assert_members(const Relation *relation, const Rows *rows, size_t count)
{
    size_t wrong = 0;
    for (size_t i = 0; i < rows->count; i++)
        wrong += relation_has(relation, rows_at(rows, i)) != (i < count);
    assert_int_equal(wrong, 0);
}

static void rows_keep_the_order_of_their_first_arrival(void **state)
{
    static const Recipe recipes[] = {{1, 100000, 100000, 9973, 50},
                                     {2, 100000, 1 << 20, 1, 3},
                                     {2, 300000, 8400, 1, 20},
                                     {3, 100000, 1 << 20, 1, 4},
                                     {5, 100000, 12, 1, 1000}};
    Fixture *fixture = *state;
    Pool *pool = pool_new(fixture->arena, 3);
    for (size_t i = 0; i < COUNT_OF(recipes); i++) {
        Rows rows = random_rows(fixture->arena, recipes[i]);
        RowSet expected = {.rows.arity = rows.arity};
        row_set_add_all(fixture->arena, &expected, &rows);
        Relation relation = relation_empty(fixture->arena, pool, rows.arity);
        size_t half = rows.count / 2;
        relation_add(&relation, rows.cells, half);
        relation_add(&relation, rows_at(&rows, half), rows.count - half);
        assert_int_equal(relation.members.dense, i == 2);
        assert_same_rows(&relation.rows, &expected.rows);
        assert_members(&relation, &expected.rows, expected.rows.count);
        relation_truncate(&relation, 1000);
        assert_members(&relation, &expected.rows, 1000);
    }
}

static void turned_bits_hold_the_same_rows(void **state)
{
    Fixture *fixture = *state;
    RowSet set = {.rows.arity = 3};
    Rows rows = random_rows(fixture->arena, (Recipe){3, 20000, 70, 1, 10});
    row_set_add_all(fixture->arena, &set, &rows);
    for (uint32_t column = 0; column < 3; column++) {
        Relation relation = relation_empty(fixture->arena, NULL, 3);
        relation_add(&relation, set.rows.cells, 9000);
        members_turn(fixture->arena, NULL, &relation.members, &relation.rows, column);
        assert_true(relation.members.dense && relation.members.strides[column] == 1);
        assert_members(&relation, &set.rows, 9000);
        relation_add(&relation, rows.cells, rows.count);
        assert_same_rows(&relation.rows, &set.rows);
    }
}

/* Each row is the next in the list of its key, and no list has more. */
static void assert_lists(Arena *arena, const Index *index, const Rows *rows)
{
    RowSet keys = {.rows.arity = index->key_count};
    uint32_t *taken = NEW_ARRAY(arena, uint32_t, rows->count);
    size_t wrong = 0, listed = 0;
    for (size_t i = 0; i < rows->count; i++) {
        const Value *row = rows_at(rows, i);
        Matches list = index_list(index, index_slot(index, row, index->key_count));
        size_t place = taken[row_set_add(arena, &keys, row)]++;
        listed += place == 0 ? list.count : 0;
        wrong += place >= list.count || !row_equal(list.cells + place * index->width,
                                                   row + index->key_count, index->width);
    }
    assert_int_equal(wrong, 0);
    assert_int_equal(listed, rows->count);
    assert_int_equal(index->used, keys.rows.count);
}

static void indexes_list_rows_in_order(void **state)
{
    static const Recipe recipes[] = {{2, 120000, 300, 1, 9},
                                     {2, 120000, 90000, 1, 9},
                                     {3, 120000, 30000, 2, 9},
                                     {2, 120000, 9000, 1000, 9},
                                     {4, 120000, 200, 1, 9}};
    Fixture *fixture = *state;
    Pool *pools[] = {NULL, pool_new(fixture->arena, 3)};
    for (size_t i = 0; i < 2 * COUNT_OF(recipes); i++) {
        Rows rows = random_rows(fixture->arena, recipes[i / 2]);
        /* The last rows bring keys beyond all the others. */
        for (size_t k = 110000; k < rows.count; k++)
            rows_at(&rows, k)[0] += 500;
        Index *index = index_new(fixture->arena, rows.arity == 4 ? 3 : 1, rows.arity);
        for (size_t count = 60000; count <= rows.count; count += 30000) {
            index_cover(fixture->arena, pools[i % 2], index, &rows, count);
            const Rows covered = rows_between(&rows, 0, count);
            assert_lists(fixture->arena, index, &covered);
        }
    }
}

static Rows answers(Fixture *fixture, const char *question)
{
    Rows rows;
    assert_true(engine_answer(fixture->engine, fixture_statement(fixture, question).clause,
                              fixture->arena, &rows));
    return rows;
}

static void long_scans_are_screened_rightly(void **state)
{
    Fixture *fixture = *state;
    Rows large = random_rows(fixture->arena, (Recipe){2, 1500000, 1 << 20, 1, 100});
    RowSet asked = {.rows.arity = 2};
    Rows present = {.arity = 2}, absent = {.arity = 2};
    for (size_t i = 0; i < 40000; i++) {
        const Value *row = rows_at(&large, i * 37);
        const Value turned[] = {row[1], i % 3 ? row[0] : small_value(-1)};
        size_t known = asked.rows.count;
        if (row_set_add(fixture->arena, &asked, turned) == known)
            rows_push(fixture->arena, i % 3 ? &present : &absent, turned);
    }
    program_add_facts(fixture->program, fixture_predicate(fixture, "large", 2), &large);
    program_add_facts(fixture->program, fixture_predicate(fixture, "asked", 2), &asked.rows);
    Rows rows = answers(fixture, "?- asked(X, Y), large(Y, X).");
    assert_same_rows(&rows, &present);
    rows = answers(fixture, "?- asked(X, Y), not large(Y, X).");
    assert_same_rows(&rows, &absent);
}

/* A path through shuffled vertices that ends in a cycle. Beside it are as many edges that it never
 * reaches, and that merge into it. */
static void a_thin_recursion_reaches_just_its_path(void **state)
{
    enum { LENGTH = 70000 };
    Fixture *fixture = *state;
    Rows edges = {.arity = 2}, path = {.arity = 1};
    for (int64_t i = 0; i < LENGTH; i++) {
        int64_t next = i + 1 < LENGTH ? i + 1 : LENGTH - 10;
        Value from = small_value(i * 7919 % LENGTH * 2), to = small_value(next * 7919 % LENGTH * 2);
        rows_push(fixture->arena, &path, &from);
        rows_push(fixture->arena, &edges, (Value[]){from, to});
        rows_push(fixture->arena, &edges, (Value[]){from + 1, to});
    }
    program_add_facts(fixture->program, fixture_predicate(fixture, "e", 2), &edges);
    fixture_add(fixture, "reach(0). reach(Y) :- reach(X), e(X, Y).");
    Rows rows = answers(fixture, "?- reach(X).");
    assert_same_rows(&rows, &path);
}

/* A dense closure, whose threads sieve against each other's rows. */
static void threads_share_a_closure_in_order(void **state)
{
    (void)state;
    Fixture *fixtures[] = {fixture_new(1), fixture_new(3)};
    Rows rows[COUNT_OF(fixtures)];
    for (size_t i = 0; i < COUNT_OF(fixtures); i++) {
        Rows edges = random_rows(fixtures[i]->arena, (Recipe){2, 3000, 700, 1, 100});
        program_add_facts(fixtures[i]->program, fixture_predicate(fixtures[i], "e", 2), &edges);
        fixture_add(fixtures[i], "p(X, Y) :- e(X, Y). p(X, Z) :- p(X, Y), e(Y, Z).");
        rows[i] = answers(fixtures[i], "?- p(X, Y).");
    }
    assert_true(rows[0].count > 400000);
    assert_same_rows(&rows[1], &rows[0]);
    for (size_t i = 0; i < COUNT_OF(fixtures); i++)
        fixture_free(fixtures[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {FIXTURE_TEST(rows_keep_the_order_of_their_first_arrival),
                                       FIXTURE_TEST(turned_bits_hold_the_same_rows),
                                       FIXTURE_TEST(indexes_list_rows_in_order),
                                       FIXTURE_TEST(long_scans_are_screened_rightly),
                                       FIXTURE_TEST(a_thin_recursion_reaches_just_its_path),
                                       cmocka_unit_test(threads_share_a_closure_in_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
