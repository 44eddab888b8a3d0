/* The examples of a predicate: those stated, and those that rules give. */
#ifndef DLP_LEARN_EXAMPLES_H
#define DLP_LEARN_EXAMPLES_H

#include "eval/datalog/engine.h"

/* Adds them to `out`, whose arity it sets. */
bool examples_collect(Engine *engine, Predicate predicate, Split split, Label label, Arena *arena,
                      RowSet *out);
/* Whether any are stated, or a rule for them is. */
bool examples_exist(const Program *program, Predicate predicate, Split split, Label label);
/* The predicates that have examples of either label, in order of first mention. */
Predicates examples_predicates(Arena *arena, const Program *program, Split split);

#endif
