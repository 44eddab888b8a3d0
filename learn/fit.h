/* Fits the `?` weights that targets depend on, under whatever semantics the program gives them. */
#ifndef DLP_LEARN_FIT_H
#define DLP_LEARN_FIT_H

#include "learn/model.h"
#include "learn/task.h"

/* Whether a rule's weight is one to fit. */
bool has_open_weight(const Clause *rule);

/* Adds each such rule to the model with its new weight. One that no example touches keeps its
 * starting value. Does nothing where there are none. */
bool fit_weights(Task *task, Model *model);

#endif
