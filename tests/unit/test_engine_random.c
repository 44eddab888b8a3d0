/* Random programs, with statements between the questions, against the naive evaluator. The number
 * of seeds can be raised with DLP_SEEDS. */
#include "parser/clause.h"
#include "tests/unit/naive.h"
#include "tests/unit/random_program.h"
#include "tests/unit/support.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct Trial {
    Fixture *fixture;
    Dice dice;
    Text log; /* all that was said, for the message of a failure */
    Predicate predicates[RANDOM_PREDICATES];
    const Naive *naive; /* NULL after a change */
} Trial;

static void expect(const Trial *trial, bool condition)
{
    if (condition)
        return;
    fputs(text_string(&trial->log), stderr);
    fail_msg("the last of these went wrong. %s", trial->fixture->reports);
}

static void say(Trial *trial, const char *text)
{
    text_puts(&trial->log, text);
    fixture_add(trial->fixture, text);
    trial->naive = NULL;
}

static const Naive *oracle(Trial *trial)
{
    if (!trial->naive)
        trial->naive = naive_evaluate(trial->fixture->program, trial->fixture->arena);
    return trial->naive;
}

static uint32_t derived_predicate(Trial *trial)
{
    return RANDOM_STATED + dice_below(&trial->dice, RANDOM_PREDICATES - RANDOM_STATED);
}

static void expect_answers(Trial *trial, const Clause *goal, const RowSet *expected)
{
    Rows rows;
    expect(trial, engine_answer(trial->fixture->engine, goal, trial->fixture->arena, &rows));
    expect(trial, rows_match(trial->fixture->arena, &rows, expected));
}

/* The same clause with its literals shuffled, and an atom among them twice. */
static Clause *disguise(Trial *trial, const Clause *clause)
{
    Arena *arena = trial->fixture->arena;
    Clause *copy = clause_copy(arena, clause);
    if (copy->body.count > 0 && copy->body.literals[0].kind == LITERAL_ATOM)
        clause_add_literal(arena, copy, copy->body.literals[0]);
    Literal *literals = COPY_ARRAY(arena, Literal, copy->body.literals, copy->body.count);
    uint32_t *order = random_permutation(&trial->dice.random, arena, copy->body.count);
    for (uint32_t i = 0; i < copy->body.count; i++)
        copy->body.literals[i] = literals[order[i]];
    return copy;
}

static void ask(Trial *trial)
{
    const char *text = random_question(&trial->dice);
    text_puts(&trial->log, text);
    Clause *goal = fixture_statement(trial->fixture, text).clause;
    goal->head.arity -= dice_below(&trial->dice, goal->head.arity + 1) / 2;
    text_printf(&trial->log, "%% for the first %u variables\n", goal->head.arity);
    RowSet expected = naive_answer(oracle(trial), goal);
    expect_answers(trial, goal, &expected);
    expect_answers(trial, disguise(trial, goal), &expected);
}

static void compare_relation(Trial *trial, uint32_t which)
{
    Rows rows;
    Predicate predicate = trial->predicates[which];
    text_printf(&trial->log, "%% all of p%u\n", which);
    expect(trial, engine_relation(trial->fixture->engine, predicate, trial->fixture->arena, &rows));
    expect(trial,
           rows_match(trial->fixture->arena, &rows, naive_relation(oracle(trial), predicate)));
}

/* Checks that each step is a match of its rule's atoms. */
static uint32_t proof_height(Trial *trial, const Proof *proof)
{
    expect(trial, naive_height(oracle(trial), proof->predicate, proof->row) != NONE);
    if (proof->stated)
        return 0;
    const ProofStep *step = proof->steps;
    uint32_t height = 0;
    for (uint32_t i = 0; i < step->rule->body.count; i++) {
        const Literal *literal = &step->rule->body.literals[i];
        if (literal->kind != LITERAL_ATOM)
            continue;
        expect(trial, step->premises[i]->predicate == literal->atom.predicate);
        for (uint32_t k = 0; k < literal->atom.arity; k++) {
            Term arg = literal->atom.args[k];
            Value value = arg.kind == TERM_VARIABLE ? step->bindings[arg.variable] : arg.value;
            expect(trial, step->premises[i]->row[k] == value);
        }
        uint32_t own = proof_height(trial, step->premises[i]);
        height = MAX(height, own);
    }
    return height + 1;
}

static void explain(Trial *trial)
{
    Fixture *fixture = trial->fixture;
    uint32_t which = derived_predicate(trial);
    const char *text = random_fact(&trial->dice, which);
    text_printf(&trial->log, "why %s", text);
    Value row[3];
    atom_to_row(&fixture_statement(fixture, text).clause->head, row);
    Predicate predicate = trial->predicates[which];
    uint32_t height = naive_height(oracle(trial), predicate, row);
    bool holds;
    const Proof *proof;
    Obstacles obstacles;
    expect(trial, engine_test(fixture->engine, predicate, &(Rows){random_arity(which), row, 1, 1},
                              &holds));
    expect(trial, engine_why(fixture->engine, predicate, row, fixture->arena, &proof));
    expect(trial,
           holds == (height != NONE) && height == (proof ? proof_height(trial, proof) : NONE));
    if (!holds)
        expect(trial, engine_why_not(fixture->engine, predicate, row, fixture->arena, &obstacles));
}

static void retract(Trial *trial)
{
    const char *text = random_fact(&trial->dice, dice_below(&trial->dice, RANDOM_STATED));
    text_printf(&trial->log, "retract %s", text);
    program_retract(trial->fixture->program, &fixture_statement(trial->fixture, text).clause->head);
    trial->naive = NULL;
}

static void act(Trial *trial, uint32_t depth);

static void act_in_fork(Trial *trial, uint32_t depth)
{
    Fixture *fixture = trial->fixture;
    Program *program = fixture->program;
    Engine *engine = fixture->engine;
    Arena *arena = arena_new(fixture->arena);
    text_puts(&trial->log, "% in a fork\n");
    fixture->program = program_fork(program, arena);
    fixture->engine = engine_fork(engine, fixture->program, arena);
    say(trial, random_rule(&trial->dice, derived_predicate(trial)));
    for (int i = 0; i < 4; i++)
        act(trial, depth + 1);
    text_puts(&trial->log, "% out of the fork\n");
    arena_free(arena);
    fixture->program = program;
    fixture->engine = engine;
    trial->naive = NULL;
}

static void act_and_take_back(Trial *trial)
{
    ProgramMark mark = program_mark(trial->fixture->program);
    say(trial, random_fact(&trial->dice, dice_below(&trial->dice, RANDOM_PREDICATES)));
    ask(trial);
    text_puts(&trial->log, "% the last fact is taken back\n");
    program_rollback(trial->fixture->program, mark);
    trial->naive = NULL;
}

static void act(Trial *trial, uint32_t depth)
{
    uint32_t roll = dice_below(&trial->dice, 100);
    if (roll < 20)
        say(trial, random_fact(&trial->dice, dice_below(&trial->dice, RANDOM_STATED + 2)));
    else if (roll < 22)
        say(trial, random_rule(&trial->dice, derived_predicate(trial)));
    else if (roll < 24)
        retract(trial);
    else if (roll < 26)
        act_and_take_back(trial);
    else if (roll < 29 && depth < 2)
        act_in_fork(trial, depth);
    else if (roll < 32)
        compare_relation(trial, derived_predicate(trial));
    else if (roll < 50)
        explain(trial);
    else
        ask(trial);
}

static Trial trial_new(uint64_t seed)
{
    Fixture *fixture = fixture_new(1);
    Trial trial = {fixture, dice_new(fixture->arena, seed), .log.arena = fixture->arena};
    text_printf(&trial.log, "%% seed %lu\n", (unsigned long)seed);
    for (uint32_t i = 0; i < RANDOM_PREDICATES; i++)
        trial.predicates[i] =
            fixture_predicate(fixture, text_format(fixture->arena, "p%u", i), random_arity(i));
    say(&trial, random_program(&trial.dice));
    return trial;
}

static uint64_t seed_count(void)
{
    const char *text = getenv("DLP_SEEDS");
    return text ? strtoull(text, NULL, 10) : 60;
}

static void sessions_agree_with_the_naive_evaluator(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < seed_count(); seed++) {
        Trial trial = trial_new(seed);
        for (int i = 0; i < 40; i++)
            act(&trial, 0);
        fixture_free(trial.fixture);
    }
}

static void reordering_and_repeating_change_nothing(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < seed_count(); seed++) {
        Trial trial = trial_new(seed);
        Fixture *fixture = trial.fixture;
        const Program *original = fixture->program;
        oracle(&trial);
        fixture->program = program_new(fixture->context, fixture->arena);
        fixture->engine = engine_new(fixture->program, fixture->arena);
        for (uint32_t i = 0; i < RANDOM_PREDICATES; i++) {
            const Definition *definition = program_definition(original, trial.predicates[i]);
            program_add_facts(fixture->program, trial.predicates[i], &definition->facts);
            for (size_t k = definition->rules.count; k-- > 0;)
                program_append_rule(fixture->program, disguise(&trial, definition->rules.items[k]));
        }
        for (int i = 0; i < 5; i++)
            ask(&trial);
        for (uint32_t i = RANDOM_PREDICATES; i-- > 0;)
            compare_relation(&trial, i);
        fixture_free(fixture);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sessions_agree_with_the_naive_evaluator),
        cmocka_unit_test(reordering_and_repeating_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
