/* The training loop: Adam (Kingma and Ba, 2015) over one array of parameters, with penalties,
 * batches, validation and a deadline. Every method that descends does it here. */
#ifndef DLP_LEARN_TRAIN_H
#define DLP_LEARN_TRAIN_H

#include "learn/adam.h"

typedef struct Batch {
    const uint32_t *items;
    size_t count;
    double progress; /* the share of all steps that lies behind */
} Batch;

typedef struct Objective {
    void *data;
    float *parameters;            /* those of the groups, one after another */
    const ParameterGroup *groups; /* at least one */
    size_t group_count;
    size_t item_count; /* what batches are drawn from; at least 1 */
    /* Adds the gradient of the batch's loss to a zeroed `gradient`, and returns the loss. */
    double (*gradient)(void *data, const Batch *batch, float *gradient);
    /* Optional: the figure on held-out examples, where higher is better. The parameters that did
     * best are those left in the end. */
    double (*validate)(void *data);
} Objective;

typedef struct Schedule {
    uint32_t epochs;
    size_t batch; /* items to a step, shuffled anew each epoch; 0 for all, in order */
    double rate;
    bool decay;              /* the rate falls in a line to 0 */
    size_t warm_up;          /* steps over which it first rises in a line */
    uint32_t validate_every; /* epochs; 0 is taken as 1 */
    uint32_t patience;       /* validations without a gain before it stops; 0 for no limit */
    double deadline;         /* on the clock of clock_seconds(); 0 for none */
    uint64_t seed;
    const char *phase; /* for the progress line; NULL for none */
} Schedule;

typedef struct TracePoint {
    double epoch, loss;
    double validation; /* NAN where there was none */
} TracePoint;

/* At most a few hundred points for each run. */
typedef Vec(TracePoint) Trace;

typedef enum TrainResult {
    TRAIN_FINISHED,
    TRAIN_STOPPED, /* by the deadline or the budget, with the best parameters so far */
    TRAIN_DIVERGED /* the loss or a parameter stopped being finite. Not reported */
} TrainResult;

/* Safe on any thread. `trace` may be NULL, and grows in `arena`. */
TrainResult train(Context *context, Arena *arena, const Objective *objective,
                  const Schedule *schedule, Trace *trace);

/* Reports TRAIN_DIVERGED as an error. Returns false. */
bool report_divergence(Context *context, Location where);

#endif
