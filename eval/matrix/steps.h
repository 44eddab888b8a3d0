/* Rewrites `steps = N` away: each predicate that takes part gets a copy for every step, whose rules
 * read the copies of the step before. */
#ifndef DLP_EVAL_MATRIX_STEPS_H
#define DLP_EVAL_MATRIX_STEPS_H

#include "eval/dependencies.h"

/* Changes `fork`, of which `dependencies` is a picture, for the predicates marked in `needed`. */
bool steps_unroll(Program *fork, const Dependencies *dependencies, const bool *needed);

/* Reports that two predicates in one cycle have different semantics. Returns false. */
bool report_mixed_cycle(const Program *program, Predicate a, Predicate b, Location where);

#endif
