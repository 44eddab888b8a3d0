/* Looks for models by gradient descent on the loss of Takemura and Inoue (2024), appendix C.3, with
 * a restart in each lane. It proposes interpretations, and proves nothing. */
#ifndef DLP_LEARN_MODELS_DESCENT_H
#define DLP_LEARN_MODELS_DESCENT_H

#include "base/random.h"
#include "eval/vm/machine.h"
#include "learn/models/loops.h"

typedef struct Descent {
    Arena *arena;
    const Ground *ground;
    Random random;
    float *values;      /* the interpretation vectors: LANES for each atom */
    Sparse loop_matrix; /* for each loop so far, its atoms ... */
    Sparse supports;    /* ... and the rules that support it from outside */
} Descent;

Descent descent_new(Arena *arena, const Ground *ground);
/* Adds the loop's formula to the loss. */
void descent_add_loop(Descent *descent, const Unfounded *loop);
/* Shakes every lane, and descends from there. Ends early if the budget expires. */
void descent_run(Descent *descent, uint32_t steps);
/* Sets the truth of each atom from one lane. */
void descent_round(const Descent *descent, uint32_t lane, Truth *truths);

#endif
