/* Clark's completion of a ground program, whose models are the supported ones.
 *
 * Its variables are the atoms, then one that is always true, then one for each body of several
 * literals. */
#ifndef DLP_LEARN_MODELS_COMPLETION_H
#define DLP_LEARN_MODELS_COMPLETION_H

#include "eval/matrix/ground.h"
#include "learn/models/solver.h"

typedef struct Completion {
    const Ground *ground;
    uint32_t variable_count;
    GroundLiteral *bodies; /* for each rule, the literal that holds where its body does */
} Completion;

Completion completion_new(Arena *arena, const Ground *ground);
/* Adds its clauses, and those of the constraints. */
void completion_add_to(const Completion *completion, Arena *scratch, Solver *solver);
/* Extends an assignment of the atoms to the other variables. Returns how many atoms differ from the
 * head vector (Takemura and Inoue, 2024, Proposition 1), plus how many constraints are violated. */
size_t completion_faults(const Completion *completion, Truth *truths);

static inline void truth_set(Truth *truths, GroundLiteral literal, bool holds)
{
    truths[literal] = holds ? TRUTH_TRUE : TRUTH_FALSE;
    truths[literal ^ 1] = holds ? TRUTH_FALSE : TRUTH_TRUE;
}

#endif
