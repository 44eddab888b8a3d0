/* All the work for one target, which needs nothing from the others. */
#ifndef DLP_LEARN_PATHS_OUTCOME_H
#define DLP_LEARN_PATHS_OUTCOME_H

#include "learn/paths/fit.h"

/* A weight is a whole number of these. */
enum { WEIGHT_STEPS = 1000 };
enum { MOST_POINTS = 12 };

typedef struct Weighed {
    PathRule rule;
    Record record;
    int16_t weights[LANES]; /* in steps; not all are 0 */
} Weighed;

/* Plain data. Which lane to take is decided once all targets are in. */
typedef struct Outcome {
    Vec(Weighed) rules;
    Marks marks;                    /* on the validation queries */
    TracePoint points[MOST_POINTS]; /* of the last descent, in the middle lane */
    size_t point_count;
    bool labelled;
    bool sampled;  /* not all training queries were used */
    bool diverged; /* there is no result */
} Outcome;

/* Safe on any thread. `deadline` may be 0. The result belongs to `arena`. */
Outcome learn_target(const Study *study, size_t target, double deadline, Arena *arena);

#endif
