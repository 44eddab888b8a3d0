/* Fits the `?` weights that targets depend on, under whatever semantics the program gives them. */
#ifndef DLP_LEARN_FIT_H
#define DLP_LEARN_FIT_H

#include "learn/model.h"
#include "learn/task.h"

/* Adds each rule that has one to the model with its new weight. One that no example touches keeps
 * its starting value. Does nothing where there are none. */
bool fit_weights(Task *task, Model *model);

#endif
