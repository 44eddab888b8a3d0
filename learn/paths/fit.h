/* Fits the weights of rules to a table, through the VM. Each lane tries other penalties. */
#ifndef DLP_LEARN_PATHS_FIT_H
#define DLP_LEARN_PATHS_FIT_H

#include "learn/paths/table.h"
#include "learn/train.h"

/* Rules that are penalised alike. */
typedef enum Family {
    FAMILY_DIRECT, /* chains of one hop ... */
    FAMILY_SHORT,  /* ... of two ... */
    FAMILY_LONG,   /* ... and of more */
    FAMILY_OPEN,   /* anchored, and ending in a variable */
    FAMILY_CLOSED, /* anchored, and ending in a constant */
    FAMILY_COUNT
} Family;

Family family_of(const PathRule *rule);

/* A lane that puts large weights on short rules, and one that is seldom far from the best. */
enum { LEAN_LANE = 12, MIDDLE_LANE = 5 };

/* The score at which a labelled example is as likely true as false. */
#define EVEN_SCORE 4.0

typedef struct Weights {
    size_t counts[FAMILY_COUNT]; /* the rules are numbered family by family */
    size_t count;
    float *lanes; /* LANES for each rule */
} Weights;

/* How each lane does on a table: sums over its answers, or its labelled examples. */
typedef struct Marks {
    double count;
    double gains[LANES]; /* reciprocal ranks, or examples on the right side of the threshold */
    double losses[LANES];
} Marks;

/* Goes on from the weights as they are. False if they stop being finite. `trace` may be NULL,
 * and grows in the topic's arena. */
bool fit_table(Topic *topic, const Table *table, Weights *weights, uint32_t epochs, Trace *trace);
Marks judge_table(Topic *topic, const Table *table, const Weights *weights);

#endif
