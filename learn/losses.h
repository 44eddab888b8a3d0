/* Losses, as further code after that of a sample. `scores` has a slot for each of its items. */
#ifndef DLP_LEARN_LOSSES_H
#define DLP_LEARN_LOSSES_H

#include "eval/matrix/lower.h"
#include "learn/sample.h"

/* The slots of the items. NULL after an error. */
Slot *lower_items(Arena *arena, const Sample *sample, Lowering *lowering);
/* The sum of the rows of C. NONE after an error. */
Slot lower_violations(Arena *arena, const Sample *sample, Lowering *lowering, Code *code);

/* Summed over the items that are not held out, or over those that are. */
Slot loss_cross_entropy(Code *code, const Sample *sample, const Slot *scores, bool held_out);
/* For each query and each of its positive items that is not held out: minus the logarithm of its
 * share in a softmax over itself and the rivals. */
Slot loss_softmax(Code *code, const Sample *sample, const Slot *scores);
/* Asks each positive item that is not held out to lead the rivals of each of its queries by
 * `margin`; their soft maximum, so that each feels it. Without queries, asks each item to lie half
 * of that on its side of 0. */
Slot loss_margin(Code *code, const Sample *sample, const Slot *scores, double margin);

#endif
