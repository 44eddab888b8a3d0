#include "eval/datalog/engine.h"

#include "eval/datalog/derive.h"
#include "eval/datalog/spread.h"
#include "eval/datalog/strata.h"
#include "eval/datalog/why.h"

struct Engine {
    Store store;
    Engine *parent;
    Arena *scratch; /* lives as long as one call */
    /* Set during a call. If it is found set, the last call was cut short for lack of memory. */
    bool busy;
    Arena *picture; /* holds the dependencies */
    const Dependencies *dependencies;
    Arena *arena;
    Annex annex;
};

Engine *engine_new(Program *program, Arena *arena)
{
    Engine *engine = NEW(arena, Engine);
    engine->store.catalog = derive_catalog(program);
    engine->store.arena = arena_new(arena);
    engine->scratch = arena_new(arena);
    engine->picture = arena_new(arena);
    engine->arena = arena;
    return engine;
}

Engine *engine_fork(Engine *parent, Program *fork, Arena *arena)
{
    Engine *engine = engine_new(fork, arena);
    engine->parent = parent;
    engine->store.parent = &parent->store;
    return engine;
}

Program *engine_program(const Engine *engine)
{
    return engine->store.catalog.program;
}

static uint64_t rules_stamp(const Engine *engine)
{
    return program_globals(engine_program(engine))->rules_stamp;
}

const Dependencies *engine_dependencies(Engine *engine)
{
    if (engine->dependencies && engine->dependencies->rules_stamp == rules_stamp(engine))
        return engine->dependencies;
    if (engine->parent && rules_stamp(engine->parent) == rules_stamp(engine))
        return engine_dependencies(engine->parent);
    engine->dependencies = NULL;
    arena_clear(engine->picture);
    return engine->dependencies = dependencies_new(engine->picture, engine_program(engine));
}

static void drop_results(Engine *engine)
{
    store_reset(&engine->store);
    arena_clear(engine->scratch);
    engine->busy = false;
}

void engine_reset(Engine *engine)
{
    drop_results(engine);
    engine->dependencies = NULL;
    arena_clear(engine->picture);
    if (engine->annex.arena)
        arena_clear(engine->annex.arena);
    engine->annex.data = NULL;
}

Annex *engine_annex(Engine *engine)
{
    if (!engine->annex.arena)
        engine->annex.arena = arena_new(engine->arena);
    return &engine->annex;
}

static void enter(Engine *engine)
{
    if (engine->parent)
        enter(engine->parent);
    if (engine->busy)
        drop_results(engine);
    engine->busy = true;
    store_follow(&engine->store);
}

/* Returns `done`. A fork recovers before the parent whose components it points to. */
static bool leave(Engine *engine, bool done)
{
    arena_clear(engine->scratch);
    for (; engine; engine = engine->parent) {
        if (!done)
            store_recover(&engine->store);
        engine->busy = false;
    }
    return done;
}

/* A visit to the atoms or terms of a clause that stops at the first error. */
typedef struct Check {
    Engine *engine;
    bool passed;
} Check;

static void approach_atom(void *data, Atom *atom, const Literal *holder)
{
    Check *check = data;
    (void)holder;
    check->passed = check->passed && derive_approach(&check->engine->store, atom->predicate);
}

static Rows copy_rows(Arena *arena, const Rows *rows)
{
    Value *cells = COPY_ARRAY(arena, Value, rows->cells, rows->count * rows->arity);
    return (Rows){rows->arity, cells, rows->count, rows->arity > 0 ? rows->count : 0};
}

static bool answer(Engine *engine, const Clause *goal, Arena *arena, Rows *out)
{
    Check check = {engine, true};
    body_visit_atoms(&goal->body, approach_atom, &check);
    if (!check.passed)
        return false;
    Rule rule = rule_new(engine->scratch, goal);
    Plan *plan = plan_new(engine->scratch, &engine->store.catalog, &rule, &(Request){0});
    if (!plan)
        return false;
    if (!plan->repeats)
        return spread_run(plan, (Slice){0}, (Output){.list = out, .arena = arena});
    Relation answers = relation_empty(engine->scratch, plan->context->pool, goal->head.arity);
    if (!spread_run(plan, (Slice){0}, (Output){.relation = &answers}))
        return false;
    *out = copy_rows(arena, &answers.rows);
    return true;
}

bool engine_answer(Engine *engine, const Clause *goal, Arena *arena, Rows *out)
{
    *out = (Rows){.arity = goal->head.arity};
    enter(engine);
    return leave(engine, answer(engine, goal, arena, out));
}

bool engine_relation(Engine *engine, Predicate predicate, Arena *arena, Rows *out)
{
    enter(engine);
    const Relation *relation = derive_rows(&engine->store, predicate, NULL);
    if (relation)
        *out = copy_rows(arena, &relation->rows);
    return leave(engine, relation);
}

bool engine_test(Engine *engine, Predicate predicate, const Rows *rows, bool *holds)
{
    enter(engine);
    const Relation *relation = derive_rows(&engine->store, predicate, rows);
    for (size_t i = 0; relation && i < rows->count; i++)
        holds[i] = relation_has(relation, rows_at(rows, i));
    return leave(engine, relation);
}

static void check_call(void *data, Term *term)
{
    Check *check = data;
    if (check->passed && term->kind == TERM_CALL)
        check->passed = function_find(engine_program(check->engine), term);
}

bool engine_check_calls(Engine *engine, const Clause *clause)
{
    Check check = {engine, true};
    clause_visit_terms(clause, check_call, &check);
    return check.passed;
}

static void check_atom(void *data, Atom *atom, const Literal *holder)
{
    Check *check = data;
    (void)holder;
    if (check->passed && atom->predicate != NO_PREDICATE)
        check->passed = strata_check(strata_node(&check->engine->store, atom->predicate));
}

bool engine_check_strata(Engine *engine, const Clause *clause)
{
    Check check = {engine, true};
    enter(engine);
    body_visit_atoms(&clause->body, check_atom, &check);
    return leave(engine, check.passed);
}

bool engine_why(Engine *engine, Predicate predicate, const Value *row, Arena *arena,
                const Proof **out)
{
    const Symbols *symbols = program_context(engine_program(engine))->symbols;
    Rows fact = {predicate_arity(symbols, predicate), (Value *)row, 1, 1};
    *out = NULL;
    enter(engine);
    const Relation *relation = derive_rows(&engine->store, predicate, &fact);
    if (!relation || !relation_has(relation, row))
        return leave(engine, relation);
    *out = why_prove(&engine->store, predicate, row, engine->scratch, arena);
    return leave(engine, *out);
}

bool engine_why_not(Engine *engine, Predicate predicate, const Value *row, Arena *arena,
                    Obstacles *out)
{
    enter(engine);
    return leave(engine, derive_approach(&engine->store, predicate) &&
                             why_not(&engine->store, predicate, row, engine->scratch, arena, out));
}
