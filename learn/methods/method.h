/* The ways to learn. Each adds to a model what it has learned for the targets of a task. One that
 * is stopped early still succeeds, with the best that it has. */
#ifndef DLP_LEARN_METHODS_METHOD_H
#define DLP_LEARN_METHODS_METHOD_H

#include "learn/model.h"
#include "learn/task.h"

typedef struct Method {
    const char *name;
    /* The options that it can use, separated by spaces, besides those that all methods take:
     * method, seed, seconds and report. */
    const char *options;
    bool (*learn)(Task *task, Model *model);
} Method;

extern const Method fill_method, perceptron_method, paths_method;
extern const Method neural_lp_method, max_neural_lp_method, lnn_method, ntp_method;
/* What `fill` is for a target that depends on a neural predicate. */
extern const Method network_method;

#endif
