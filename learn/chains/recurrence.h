/* The recurrence of Neural-LP as a lifted matrix program, for a block of queries, one to a lane:
 * equations (3) and (4) of Tena Cucala et al. (2022), or (16) and (17) with maxima for sums.
 *
 * A step is a row for each entity, over the edges that enter it. The code is written for each block
 * anew, and only for the edges that its queries can reach. */
#ifndef DLP_LEARN_CHAINS_RECURRENCE_H
#define DLP_LEARN_CHAINS_RECURRENCE_H

#include "eval/vm/machine.h"
#include "learn/chains/tensors.h"

typedef enum ProbeKind {
    PROBE_RANKED,   /* its answer is to score above its rivals */
    PROBE_POSITIVE, /* ... above those of all negative ones */
    PROBE_NEGATIVE
} ProbeKind;

/* An example, asked from one of its arguments. It is hidden from its own proof. */
typedef struct Probe {
    Entity source, answer;
    Hop hop;
    uint32_t target;
    ProbeKind kind;
} Probe;

typedef Vec(Probe) Probes;

/* What the recurrence runs on. */
typedef struct Terrain {
    Context *context;
    const Graph *graph;
    const Graph *known; /* what is true of the targets, over the same entities and perhaps more */
    Signature signature;
    float **tensors; /* for each target */
} Terrain;

/* The last run of one thread. */
typedef struct Block {
    const Terrain *terrain;
    const Probe *probes;
    uint32_t count;
    Machine *machine;
    Entities reached;
    Slots scores;  /* beside `reached` */
    Indices trues; /* beside `reached`: a bit for each lane in which it is no rival */
    Slot tensors;  /* the first of their inputs, as each lane's direction orders them */
    Slot score;    /* of the answer */
    Slot against;  /* the sum of the rivals' scores, or for a label, the score at even odds */
    Slot loss;

    Arena *arena, *scratch; /* the second lasts for a run */
    uint32_t *places;       /* for each entity, in `reached`, or NONE */
} Block;

Block *block_new(Arena *arena, const Terrain *terrain);
/* Runs up to LANES probes forwards. `combine` is OP_DOT or OP_MAX_DOT. */
void block_run(Block *block, const Probe *probes, size_t count, Op combine);
/* Follows a run. Writes the gradient of each probe's loss by its target's tensors, a row each. */
void block_gradients(Block *block, float *rows);

static inline float block_value(const Block *block, Slot slot, uint32_t lane)
{
    return machine_lanes(block->machine, slot)[lane];
}

static inline bool block_is_rival(const Block *block, size_t place, uint32_t lane)
{
    return !(block->trues.items[place] >> lane & 1);
}

/* The expected reciprocal rank of an answer; 0 if it is not reached. */
double block_reciprocal_rank(const Block *block, uint32_t lane);

/* Receives the run of the probes from `first` on, on any thread. */
typedef void BlockVisitor(void *data, Block *block, size_t first);

/* Runs any number of probes, with one of `blocks` for each worker. */
void blocks_run(Block *const *blocks, const Probe *probes, size_t count, Op combine,
                BlockVisitor *visitor, void *data);

#endif
