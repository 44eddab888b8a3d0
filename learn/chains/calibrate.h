/* What training leaves open: the scale of each target's scores, and its threshold. */
#ifndef DLP_LEARN_CHAINS_CALIBRATE_H
#define DLP_LEARN_CHAINS_CALIBRATE_H

#include "learn/chains/quest.h"

/* Scales the tensors. A ranked score becomes an estimate of the chance that a fact is the missing
 * one, and a labelled target is best predicted above one half. Returns a threshold for each target:
 * that half, or one below which little is ranked well; infinity if no chain reaches an example. */
double *quest_calibrate(Quest *quest, const Probes *panel);

typedef struct Explained {
    size_t predictions, explained;
} Explained;

/* Counts the new facts that the sum scores above a target's threshold, for the panel's queries, and
 * those among them that a single chain above its floor derives. */
Explained quest_explained(const Quest *quest, const Probes *panel, const double *thresholds,
                          const double *floors);

#endif
