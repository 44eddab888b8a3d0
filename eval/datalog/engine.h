/* The relational engine: what is certain. It takes no notice of weights, so callers that care keep
 * scored predicates away from it (see eval/score.h).
 *
 * An engine follows its program: it keeps what it has computed, and each call first drops or
 * updates what has changed. For one thread at a time; it shares out its own work. */
#ifndef DLP_EVAL_DATALOG_ENGINE_H
#define DLP_EVAL_DATALOG_ENGINE_H

#include "eval/dependencies.h"
#include "eval/proof.h"

typedef struct Engine Engine;

Engine *engine_new(Program *program, Arena *arena);
/* An engine for a fork of the parent's program. It has the parent compute and keep the relations
 * and indexes that the fork leaves unchanged, so that a fork is cheap: learners make thousands.
 * Freeing `arena` ends it. */
Engine *engine_fork(Engine *parent, Program *fork, Arena *arena);
Program *engine_program(const Engine *engine);
/* Up to date, and valid until the rules next change or the engine is reset. */
const Dependencies *engine_dependencies(Engine *engine);
/* Drops all that it has computed, as the next call would if memory ran out in one. Cannot fail. */
void engine_reset(Engine *engine);

/* A place where another part keeps what it has computed for as long as the engine does. */
typedef struct Annex {
    Arena *arena;
    void *data; /* NULL at first, and after engine_reset(), which also clears the arena */
} Annex;

Annex *engine_annex(Engine *engine);

/* The distinct rows of the head's arguments over all matches of the body, in an order that is the
 * same on every run. `goal` is any safe clause without holes. Computes only what it needs: the
 * constants in it, and the literals that can be matched first, restrict the derived ones. */
bool engine_answer(Engine *engine, const Clause *goal, Arena *arena, Rows *out);
/* All distinct rows of a predicate. */
bool engine_relation(Engine *engine, Predicate predicate, Arena *arena, Rows *out);
/* Sets holds[i] to whether the predicate has row i of `rows`. */
bool engine_test(Engine *engine, Predicate predicate, const Rows *rows, bool *holds);

/* Whether every call in a clause is of a known function, with a fitting number of arguments. */
bool engine_check_calls(Engine *engine, const Clause *clause);
/* Whether all that the body of a clause depends on is stratified. Computes nothing. */
bool engine_check_strata(Engine *engine, const Clause *clause);

/* A proof of least height, or NULL in `*out` if the fact does not hold. */
bool engine_why(Engine *engine, Predicate predicate, const Value *row, Arena *arena,
                const Proof **out);
/* For a fact that does not hold: an obstacle for each rule of its predicate. */
bool engine_why_not(Engine *engine, Predicate predicate, const Value *row, Arena *arena,
                    Obstacles *out);

#endif
