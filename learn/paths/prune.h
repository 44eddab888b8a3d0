/* Makes the fitted rules of a target fewer. */
#ifndef DLP_LEARN_PATHS_PRUNE_H
#define DLP_LEARN_PATHS_PRUNE_H

#include "learn/paths/fit.h"

/* One target, while it is learned. Its prospects, records and weights are numbered alike. */
typedef struct Learner {
    Topic topic;
    Prospects prospects;
    Record *records;
    Weights weights;
    Table train, valid;
    uint32_t epochs;
} Learner;

/* Gives one rule the weights of all that the table cannot tell from it, and unless `most` is 0,
 * leaves no more rules than that. False as for fit_table(). */
bool prune_rules(Learner *learner, size_t most);

#endif
