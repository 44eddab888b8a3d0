/* Gathers the examples of the targets of a `learn` statement, and says what is wrong with them. */
#ifndef DLP_LEARN_TARGETS_H
#define DLP_LEARN_TARGETS_H

#include "learn/task.h"

/* What `learn all` means: those with training examples; with none, every loaded relation; with none
 * of those, all that has facts. */
Predicates targets_of_all(const Program *program, Arena *arena);

/* Fills in the targets of a task. `exclusive` is for `negatives = predicates`. */
bool targets_gather(Task *task, const Predicates *predicates, bool exclusive);

#endif
