/* Which predicates learning may build on. */
#ifndef DLP_LEARN_BACKGROUND_H
#define DLP_LEARN_BACKGROUND_H

#include "eval/datalog/engine.h"

/* What a hole ranges over by default, in order of first mention: the targets, and all that has
 * facts, rules or templates. Left out are what serves only to define examples, what was invented
 * for a target, what depends on a network, and what a Popper bias does not allow. */
Predicates background_of(Engine *engine, const Predicates *targets, Arena *arena);

/* Marks a predicate and all that it depends on, through rules and through what templates name;
 * `using` are further templates of its own. */
bool *background_beneath(Engine *engine, Predicate predicate, const Clauses *using, Arena *arena);

#endif
