/* Proposes rules by gradient descent on a stack of perceptrons, with a restart in each lane, and
 * boosts: examples that the rules so far get right are drawn less often for the next round. */
#ifndef DLP_LEARN_INDUCTION_DESCENT_H
#define DLP_LEARN_INDUCTION_DESCENT_H

#include "base/random.h"
#include "learn/induction/stack.h"
#include "learn/train.h"

typedef struct DescentOptions {
    StackShape shape;
    double alpha, beta; /* the powers of attention, for positive and for negative examples */
    uint32_t epochs;
    double rate;
    Trace *trace; /* receives that of the first round that is run; or NULL */
    Arena *trace_arena;
} DescentOptions;

typedef struct Booster {
    Problem *problem;
    const Grammar *grammar;
    DescentOptions options;
    Random random;
    size_t count;    /* of the examples that take part: all positive, and some negative ones */
    double *weights; /* for each of them */
    uint32_t rounds;
    size_t effort;  /* that the last round was allowed ... */
    uint32_t depth; /* ... and the depth that it reached with that */
} Booster;

Booster booster_new(Problem *problem, const Grammar *grammar, const DescentOptions *options,
                    uint64_t stream);
/* Adds the distinct rules that one round ends in. `effort` bounds the size of the code; the stack
 * is as deep as that allows, up to `depth`. */
void booster_round(Booster *booster, uint32_t depth, size_t effort, Arena *arena, Sketches *out);

#endif
