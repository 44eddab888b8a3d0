/* Turns trained tensors into a model. */
#ifndef DLP_LEARN_CHAINS_CONCLUDE_H
#define DLP_LEARN_CHAINS_CONCLUDE_H

#include "learn/chains/quest.h"
#include "learn/model.h"

/* Under the maximum, the model is the extracted rules. Under the sum no rules can be, so it is the
 * recurrence itself, and they are shown in remarks. A negative `threshold` is left to be chosen. */
void quest_conclude(Quest *quest, double threshold, Model *model);

#endif
