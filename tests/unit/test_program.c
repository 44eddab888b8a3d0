/* Rollbacks and forks of the program, and the parts of base/ that they stand on. */
#include "base/random.h"
#include "parser/clause.h"
#include "tests/unit/support.h"

static const Definition *definition_of(Fixture *fixture, const Program *program, const char *name)
{
    return program_definition(program, fixture_predicate(fixture, name, 1));
}

static void a_rollback_restores_facts_rules_and_weights(void **state)
{
    Fixture *fixture = *state;
    fixture_add(fixture, "p(1). p(2). 0.5 :: q(X) :- p(X).");
    ProgramMark mark = program_mark(fixture->program);
    fixture_add(fixture, "0.9 :: q(Y) :- p(Y). q(X) :- r(X). :- p(7). semantics vote.");
    for (int i = 0; i < 1000; i++)
        fixture_add(fixture, "p(3).");
    program_retract(fixture->program,
                    &fixture_statement(fixture, "retract p(1).").clause->body.literals[0].atom);
    assert_int_equal(definition_of(fixture, fixture->program, "q")->rules.count, 2);

    program_rollback(fixture->program, mark);
    program_commit(fixture->program);
    const Rows *facts = &definition_of(fixture, fixture->program, "p")->facts;
    const Clauses *rules = &definition_of(fixture, fixture->program, "q")->rules;
    assert_int_equal(facts->count, 2);
    assert_int_equal(value_integer(fixture->context->symbols, facts->cells[0]), 1);
    assert_int_equal(rules->count, 1);
    assert_true(clause_weight(rules->items[0]) == 0.5);
    assert_int_equal(program_globals(fixture->program)->constraints.count, 0);
    assert_null(program_globals(fixture->program)->default_semantics);
}

static void a_fork_leaves_its_parent_alone(void **state)
{
    Fixture *fixture = *state;
    fixture_add(fixture, "p(1). 0.5 :: q(X) :- p(X).");
    Program *parent = fixture->program;
    fixture->program = program_fork(parent, fixture->arena);
    fixture_add(fixture, "p(2). 0.9 :: q(X) :- p(X).");
    assert_int_equal(definition_of(fixture, fixture->program, "p")->facts.count, 2);
    assert_true(clause_weight(definition_of(fixture, fixture->program, "q")->rules.items[0]) ==
                0.9);
    assert_int_equal(definition_of(fixture, parent, "p")->facts.count, 1);
    assert_true(clause_weight(definition_of(fixture, parent, "q")->rules.items[0]) == 0.5);
}

static void components_are_the_sets_that_reach_each_other(void **state)
{
    enum { NODES = 12 };
    Fixture *fixture = *state;
    Random random = random_stream(0, 0);
    for (int trial = 0; trial < 50; trial++) {
        Sparse graph = {0};
        for (uint32_t node = 0; node < NODES; node++) {
            for (uint32_t edges = random_below(&random, 3); edges > 0; edges--)
                sparse_add(fixture->arena, &graph, random_below(&random, NODES));
            sparse_end_row(fixture->arena, &graph);
        }
        bool reaches[NODES][NODES] = {0};
        for (uint32_t node = 0; node < NODES; node++) {
            reaches[node][node] = true;
            sparse_reach(fixture->arena, &graph, reaches[node]);
        }
        const uint32_t *of = sparse_components(fixture->arena, &graph).of;
        for (uint32_t pair = 0; pair < NODES * NODES; pair++) {
            uint32_t a = pair / NODES, b = pair % NODES;
            assert_true((of[a] == of[b]) == (reaches[a][b] && reaches[b][a]));
            assert_true(!reaches[a][b] || of[b] <= of[a]);
        }
    }
}

static void allocate_in_piece(void *data, size_t index, unsigned worker)
{
    Arena *own = arena_new(data);
    (void)worker;
    arena_alloc(own, index == 5 ? (size_t)1 << 30 : 1, 1);
}

static void allocate_in_pieces(void *data)
{
    Context *context = data;
    pool_run(context->pool, 8, allocate_in_piece, context->scratch);
}

static void a_worker_out_of_memory_unwinds_the_caller(void **state)
{
    Context *context = ((Fixture *)*state)->context;
    size_t before = context->budget.memory_used;
    context->budget.memory_limit = 1 << 24;
    assert_false(arena_guard(allocate_in_pieces, context));
    arena_clear(context->scratch);
    assert_int_equal(context->budget.memory_used, before);
    context->budget.memory_limit = 0;
}

static void numbers_compare_exactly_across_kinds(void **state)
{
    Symbols *symbols = ((Fixture *)*state)->context->symbols;
    const Value ascending[] = {
        value_of_real(symbols, -1e300),       value_of_integer(symbols, INT64_MIN),
        value_of_real(symbols, -0.5),         value_of_integer(symbols, 0),
        value_of_real(symbols, 0x1p53),       value_of_integer(symbols, (1LL << 53) + 1),
        value_of_integer(symbols, INT64_MAX), value_of_real(symbols, 0x1p63),
        value_of_string(symbols, ""),         value_of_string(symbols, "a")};
    for (size_t i = 0; i < COUNT_OF(ascending); i++)
        for (size_t j = 0; j < COUNT_OF(ascending); j++)
            assert_int_equal(value_compare(symbols, ascending[i], ascending[j]), (i > j) - (i < j));
    assert_int_equal(value_of_real(symbols, 2.0), value_of_integer(symbols, 2));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_rollback_restores_facts_rules_and_weights),
        FIXTURE_TEST(a_fork_leaves_its_parent_alone),
        FIXTURE_TEST(components_are_the_sets_that_reach_each_other),
        FIXTURE_TEST(a_worker_out_of_memory_unwinds_the_caller),
        FIXTURE_TEST(numbers_compare_exactly_across_kinds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
