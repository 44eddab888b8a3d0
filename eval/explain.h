/* Proofs and obstacles for any fact, scored or not. */
#ifndef DLP_EVAL_EXPLAIN_H
#define DLP_EVAL_EXPLAIN_H

#include "eval/datalog/engine.h"

/* A best proof, or NULL in `*out` if the fact does not follow. */
bool explain_why(Engine *engine, Predicate predicate, const Value *row, Arena *arena,
                 const Proof **out);
/* For a fact that does not follow: an obstacle for each rule of its predicate; or none at all, if
 * a clause matches and it is a weight or the semantics that leaves a score of 0. */
bool explain_why_not(Engine *engine, Predicate predicate, const Value *row, Arena *arena,
                     Obstacles *out);

#endif
