/* A naive evaluator, to test others against. It has no plans, indexes, deltas or strata: it applies
 * every rule to everything, with negation and aggregates reading the last such result, until that
 * stays the same. For small stratified programs whose arithmetic is on integers and cannot fail,
 * with no braces within braces. It takes no notice of weights. */
#ifndef DLP_TESTS_NAIVE_H
#define DLP_TESTS_NAIVE_H

#include "eval/program.h"

typedef struct Naive Naive;

Naive *naive_evaluate(const Program *program, Arena *arena);
const RowSet *naive_relation(const Naive *naive, Predicate predicate);
/* The height of a lowest proof, which is 0 for a stated fact; NONE if the fact does not hold. */
uint32_t naive_height(const Naive *naive, Predicate predicate, const Value *row);
/* As engine_answer(). */
RowSet naive_answer(const Naive *naive, const Clause *goal);

/* Whether `rows` are those of `expected`, each once. */
bool rows_match(Arena *arena, const Rows *rows, const RowSet *expected);

#endif
