/* Trains the formula of one target's templates, with a restart in each lane. */
#ifndef DLP_LEARN_LNN_DESCENT_H
#define DLP_LEARN_LNN_DESCENT_H

#include "learn/holes.h"
#include "learn/model.h"

typedef enum LnnLoss { LNN_CROSS_ENTROPY, LNN_MARGIN } LnnLoss;

/* In the order of LnnLoss, as option_word() takes them. */
#define LNN_LOSS_NAMES "cross_entropy margin"

/* `alpha` is as for formula_new(). */
bool lnn_learn_templates(Task *task, const Target *target, const Templates *templates, double alpha,
                         LnnLoss loss, Model *model);

#endif
