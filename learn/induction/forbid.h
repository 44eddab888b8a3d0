/* Constraints, as counterexamples: the atoms of the target that take part in a violation. */
#ifndef DLP_LEARN_INDUCTION_FORBID_H
#define DLP_LEARN_INDUCTION_FORBID_H

#include "learn/induction/theory.h"

/* Runs the constraints on a theory, and adds to `out` (Values) each such atom that is neither a
 * fact nor a positive example. Where a constraint needs the target through other rules, the atoms
 * are those in the proofs. */
bool find_forbidden(const Problem *problem, const Theory *theory, Arena *arena, RowSet *out);

#endif
