/* How well one lane of a machine does on the held-out items of a sample. */
#ifndef DLP_LEARN_MERIT_H
#define DLP_LEARN_MERIT_H

#include "eval/vm/machine.h"
#include "learn/sample.h"

/* Both add up over samples. */
typedef struct Merit {
    double total; /* of reciprocal ranks where there are queries, and else of right labels */
    double trials;
} Merit;

/* After a forward pass. `scores` has a slot for each item. */
Merit merit_of(const Sample *sample, const Machine *machine, const Slot *scores, int lane);

#endif
