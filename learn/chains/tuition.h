/* Trains the controller through the recurrence. */
#ifndef DLP_LEARN_CHAINS_TUITION_H
#define DLP_LEARN_CHAINS_TUITION_H

#include "learn/chains/quest.h"
#include "learn/model.h"

/* Leaves the best tensors that it found in the quest's terrain. False after an error. */
bool quest_train(Quest *quest, Model *model);

#endif
