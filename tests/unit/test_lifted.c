/* The lifted lowering against the ground one, on seeded random graphs and rules. */
#include "tests/unit/support.h"

#include "base/random.h"
#include "eval/matrix/lifted.h"
#include "eval/matrix/valuation.h"
#include "eval/score.h"
#include "parser/clause.h"

#include <math.h>
#include <string.h>

/* The last entity is in no fact. */
enum { ENTITIES = 7, RELATIONS = 3, RULES = 14, SEEDS = 12 };

typedef struct Draft {
    Random random;
    Text text;
} Draft;

static unsigned draw(Draft *draft, unsigned bound)
{
    return random_below(&draft->random, bound);
}

static void write_atom(Draft *draft, const char *from, const char *to)
{
    bool backwards = draw(draft, 2);
    text_printf(&draft->text, "r%u(%s, %s)", draw(draft, RELATIONS), backwards ? to : from,
                backwards ? from : to);
}

static void write_path(Draft *draft, unsigned length, const char *end)
{
    static const char *const places[] = {"X", "A", "B", "C", "D"};
    for (unsigned i = 0; i < length; i++) {
        text_puts(&draft->text, i > 0 ? ", " : " :- ");
        write_atom(draft, places[i], i + 1 < length ? places[i + 1] : end);
    }
}

static void write_chain(Draft *draft)
{
    text_puts(&draft->text, "(X, Y)");
    write_path(draft, 1 + draw(draft, 5), "Y");
    for (int side = 0; side < 2; side++) {
        if (draw(draft, 5) == 0) {
            text_puts(&draft->text, ", not ");
            write_atom(draft, side ? "Y" : "X", "_");
        }
    }
}

static void write_anchored(Draft *draft)
{
    const char *anchor = text_format(draft->text.arena, "%u", draw(draft, ENTITIES));
    const char *ends[] = {"_", "X", text_format(draft->text.arena, "%u", draw(draft, ENTITIES))};
    unsigned shape = draw(draft, 5);
    text_printf(&draft->text, "(%s, %s)", shape < 2 ? anchor : "X", shape > 2 ? anchor : "X");
    write_path(draft, draw(draft, 4) ? 1 : 2, ends[draw(draft, 3)]);
}

static const char *random_program(Arena *arena, uint64_t seed, const char *kind, bool distinct)
{
    Draft draft = {random_stream(seed, 0), {.arena = arena}};
    double most = strcmp(kind, "max_min") == 0 || strcmp(kind, "lnn") == 0 ? 0.6 : 1.4;
    for (unsigned i = 0, facts = 12 + draw(&draft, 24); i < facts; i++) {
        unsigned relation = draw(&draft, RELATIONS), first = draw(&draft, ENTITIES - 1);
        text_printf(&draft.text, "r%u(%u, %u).\n", relation, first, draw(&draft, ENTITIES - 1));
    }
    for (unsigned i = 0; i < RULES; i++) {
        double weight = random_uniform(&draft.random) * most - (kind[0] == 'v' ? 0.5 : 0);
        text_printf(&draft.text, "%.3f :: r%u", weight, i % 5 == 0);
        (draw(&draft, 3) ? write_chain : write_anchored)(&draft);
        text_puts(&draft.text, ".\n");
    }
    text_printf(&draft.text, "semantics %s for r0/2, r1/2 with steps = 1, distinct = %s%s.", kind,
                distinct ? "true" : "false", kind[0] == 'l' ? ", bias = 0.9" : "");
    return text_string(&draft.text);
}

static void score_by_grounding(Fixture *fixture, Predicate predicate, const Rows *rows,
                               double *scores)
{
    Request request = {.goals = &(Goal){predicate, rows}, .goal_count = 1};
    const Ground *ground = score_ground(fixture->engine, &request, fixture->arena);
    assert_non_null(ground);
    Code *code = code_new(fixture->arena);
    Lowering *lowering = valuation_lower(fixture->arena, ground, code);
    Slot slots[ENTITIES * ENTITIES];
    for (size_t i = 0; i < rows->count; i++)
        slots[i] = lowered_atom(lowering, ground_find(ground, predicate, rows_at(rows, i)));
    const double *values = valuation_run(fixture->context, fixture->arena, code);
    for (size_t i = 0; i < rows->count; i++)
        scores[i] = values[slots[i]];
}

static void score_by_questions(Fixture *fixture, Direction direction, double *scores)
{
    for (int given = 0; given < ENTITIES; given++) {
        const char *text = direction == FORWARDS
                               ? text_format(fixture->arena, "?- r0(%d, X).", given)
                               : text_format(fixture->arena, "?- r0(X, %d).", given);
        const Clause *question = fixture_statement(fixture, text).clause;
        Answers answers;
        assert_true(lifted_answers(fixture->engine, question));
        assert_true(lifted_question(fixture->engine, question, fixture->arena, &answers.rows,
                                    &answers.scores));
        for (size_t i = 0; i < answers.rows.count; i++) {
            int64_t other = value_integer(fixture->context->symbols, answers.rows.cells[i]);
            scores[direction == FORWARDS ? given * ENTITIES + other : other * ENTITIES + given] =
                answers.scores[i];
        }
    }
}

static bool is_stated(const Fixture *fixture, const Proof *proof)
{
    const Rows *facts = &program_definition(fixture->program, proof->predicate)->facts;
    for (size_t i = 0; i < facts->count; i++)
        if (rows_at(facts, i)[0] == proof->row[0] && rows_at(facts, i)[1] == proof->row[1])
            return true;
    return false;
}

static void check_proof(Fixture *fixture, Predicate predicate, const Value *row, double score,
                        bool distinct)
{
    const Proof *proof;
    assert_true(lifted_why(fixture->engine, predicate, row, fixture->arena, &proof));
    assert_true(score == (proof ? proof->score : 0));
    for (uint32_t i = 0; proof && i < proof->step_count; i++) {
        const ProofStep *step = &proof->steps[i];
        assert_true(i == 0 || step->share <= step[-1].share);
        for (uint32_t j = 0; j < step->rule->body.count; j++)
            assert_true(!step->premises[j] || is_stated(fixture, step->premises[j]));
        for (uint32_t a = 0; distinct && a < step->rule->variable_count; a++)
            for (uint32_t b = 0; b < a; b++)
                assert_true(step->bindings[a] == NO_VALUE ||
                            step->bindings[a] != step->bindings[b]);
    }
}

static size_t compare_lowerings(uint64_t seed, const char *kind, bool distinct)
{
    Fixture *fixture = fixture_new(2);
    fixture_add(fixture, random_program(fixture->arena, seed, kind, distinct));
    Predicate predicate = fixture_predicate(fixture, "r0", 2);
    Rows pairs = {.arity = 2};
    for (int i = 0; i < ENTITIES * ENTITIES; i++)
        rows_push(fixture->arena, &pairs,
                  (Value[]){SMALL_ZERO + i / ENTITIES, SMALL_ZERO + i % ENTITIES});
    double ground[ENTITIES * ENTITIES], atoms[ENTITIES * ENTITIES];
    double asked[DIRECTION_COUNT][ENTITIES * ENTITIES] = {0};
    score_by_grounding(fixture, predicate, &pairs, ground);
    assert_true(lifted_atoms(fixture->engine, predicate, &pairs, atoms));
    score_by_questions(fixture, FORWARDS, asked[FORWARDS]);
    score_by_questions(fixture, BACKWARDS, asked[BACKWARDS]);
    size_t scored = 0;
    for (size_t i = 0; i < pairs.count; i++) {
        if (fabs(atoms[i] - ground[i]) > 1e-12 * (1 + fabs(ground[i])))
            fail_msg("seed %d, %s: pair %zu scores %g, not %g", (int)seed, kind, i, atoms[i],
                     ground[i]);
        assert_true(atoms[i] == asked[FORWARDS][i] && atoms[i] == asked[BACKWARDS][i]);
        check_proof(fixture, predicate, rows_at(&pairs, i), atoms[i], distinct);
        scored += atoms[i] != 0 && atoms[i] != 1;
    }
    fixture_free(fixture);
    return scored;
}

static void test_agrees_with_grounding(void **state)
{
    static const char *const kinds[] = {"vote",    "sum_product", "max_product",
                                        "max_min", "logistic",    "lnn"};
    (void)state;
    for (size_t i = 0; i < 2 * COUNT_OF(kinds); i++) {
        size_t scored = 0;
        for (uint64_t seed = 0; seed < SEEDS; seed++)
            scored += compare_lowerings(i * SEEDS + seed, kinds[i / 2], i % 2);
        assert_true(scored > 5 * SEEDS);
    }
}

static void test_leaves_other_shapes_alone(void **state)
{
    static const char *const programs[] = {
        "0.5 :: r(X, Y) :- a(X, Y), a(Y, X).",
        "0.5 :: r(X, Y) :- a(X, A), a(A, Y), a(A, _).",
        "0.5 :: r(X, Y) :- a(X, Y), X != Y.",
        "0.5 :: r(X, Y) :- a(X, Y), not a(Y, X).",
        "0.5 :: r(X, Y) :- a(X, Y), a(Y, _).",
        "0.5 :: r(X, c) :- a(X, A), a(A, A).",
        "0.5 :: r(X, Y) :- a(X, A), r(A, Y).",
        "0.5 :: r(X, Y) :- a(X, Y). 0.5 :: a(1, 3).",
        "0.5 :: r(X, Y) :- r(Y, X). 0.5 :: r(1, 3). semantics vote for r/2 with steps = 1.",
        "0.5 :: r(X, Y) :- r(Y, X). semantics vote for r/2 with steps = 2.",
        "0.5 :: r(X, Y) :- a(X, Y). semantics probability."};
    (void)state;
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        Fixture *fixture = fixture_new(1);
        fixture_add(fixture, "a(1, 2).");
        fixture_add(fixture, programs[i]);
        if (lifted_applies(fixture->engine, fixture_predicate(fixture, "r", 2)))
            fail_msg("lifted: %s", programs[i]);
        fixture_free(fixture);
    }
}

static void test_follows_the_program(void **state)
{
    Fixture *fixture = *state;
    fixture_add(fixture, "a(1, 2). 0.5 :: r(X, Y) :- a(X, A), a(A, Y).");
    Predicate predicate = fixture_predicate(fixture, "r", 2);
    Rows pair = {2, (Value[]){SMALL_ZERO + 1, SMALL_ZERO + 3}, 1, 1};
    double before, added, undone;
    assert_true(lifted_atoms(fixture->engine, predicate, &pair, &before));
    const Lifted *kept = lifted_prepare(fixture->engine, predicate);
    assert_ptr_equal(kept, lifted_prepare(fixture->engine, predicate));
    ProgramMark mark = program_mark(fixture->program);
    fixture_add(fixture, "a(2, 3).");
    assert_true(lifted_atoms(fixture->engine, predicate, &pair, &added));
    program_rollback(fixture->program, mark);
    assert_true(lifted_atoms(fixture->engine, predicate, &pair, &undone));
    assert_true(before == 0 && added == 0.5 && undone == 0);
}

/* Hiding facts from a walk is the same as walking a graph that lacks them. */
static void check_hiding(Arena *arena, Random *random, Hop hidden_hop, bool distinct)
{
    Graph *graphs[2] = {graph_new(arena), graph_new(arena)};
    for (Value value = 0; value < 2 * ENTITIES; value++)
        graph_add_entity(graphs[value % 2], value / 2);
    for (Predicate relation = 0; relation < 2; relation++) {
        for (int i = 0; i < 14; i++) {
            Value row[] = {random_below(random, ENTITIES), random_below(random, ENTITIES)};
            bool hidden = false;
            for (Direction way = 0; way < DIRECTION_COUNT; way++)
                hidden |= row[way] == 0 && row[!way] < 3 &&
                          (hidden_hop == EVERY_HOP || hidden_hop == hop_of(relation, way));
            for (int copy = 0; copy < (hidden ? 1 : 2); copy++)
                graph_add_relation(graphs[copy], relation, &(Rows){2, row, 1, 1});
        }
    }
    PathRule rules[40];
    for (uint32_t i = 0; i < COUNT_OF(rules); i++) {
        rules[i] =
            (PathRule){{i % 4, i / 4 % 4, i % 3}, (uint8_t)(1 + i % 3), .lacks = {NONE, NONE}};
        if (i < 8)
            rules[i].lacks[i / 4] = i % 4;
        else if (i >= 24)
            rules[i] = (PathRule){{i % 4},   1,           true,
                                  i / 4 % 2, .anchor = 0, .end = i < 32 ? 1 : ENTITY_ANY};
    }
    const RuleIndex *index = rule_index_new(arena, rules, COUNT_OF(rules), FORWARDS);
    unsigned sets[2][COUNT_OF(rules)] = {0};
    for (int copy = 0; copy < 2; copy++) {
        graph_finish(graphs[copy]);
        Walker *walker = walker_new(arena, graphs[copy], distinct);
        if (copy == 0)
            view_hide(&walker->view, 0, hidden_hop, (SparseRow){(Entity[]){0, 1, 2}, 3});
        walk(walker, index, 0);
        for (const Hit *hit = walker->hits.items; hit != walker->hits.items + walker->hits.count;
             hit++)
            for (uint32_t i = 0; i < hit->count; i++)
                sets[copy][hit->rule] += 1U << hit_entities(walker, hit).columns[i];
    }
    assert_memory_equal(sets[0], sets[1], sizeof sets[0]);
}

static void test_hides_facts(void **state)
{
    Fixture *fixture = *state;
    Random random = random_stream(1, 0);
    for (unsigned i = 0; i < 200; i++)
        check_hiding(fixture->arena, &random, i % 5 < 4 ? i % 5 : EVERY_HOP, i % 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_agrees_with_grounding),
                                       cmocka_unit_test(test_leaves_other_shapes_alone),
                                       FIXTURE_TEST(test_follows_the_program),
                                       FIXTURE_TEST(test_hides_facts)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
