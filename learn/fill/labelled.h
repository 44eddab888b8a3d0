/* Fills templates for targets that have examples of their own. */
#ifndef DLP_LEARN_FILL_LABELLED_H
#define DLP_LEARN_FILL_LABELLED_H

#include "learn/holes.h"
#include "learn/model.h"

/* Learns the targets together: as plain Datalog, unless weights are asked for or do clearly better
 * on held-out examples. */
bool fill_labelled(Task *task, const Target *targets, size_t count, const Templates *templates,
                   Model *model);

#endif
