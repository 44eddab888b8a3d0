/* The layout of a Neural-LP model for one target, after Tena Cucala et al. (2022), section 2.
 *
 * Steps count from 1 to `depth`. A step reads the results of earlier ones, weighted by B, and takes
 * every hop from there, weighted by A. The result of step 0 is the query's entity, and that of step
 * `depth` + 1, which takes no hop, is the scores. A and B lie in one array of floats. */
#ifndef DLP_LEARN_CHAINS_TENSORS_H
#define DLP_LEARN_CHAINS_TENSORS_H

#include "eval/matrix/graph.h"

typedef struct Signature {
    uint32_t depth;
    Indices hops;     /* those with edges; the inverse of the one at place i is at i ^ 1 */
    uint32_t *places; /* for each hop of the graph, in `hops` */
    uint32_t size;    /* of A and B together */
    uint32_t
        *mirrors; /* element mirrors[i] is element i of the model that walks from the far end */
} Signature;

Signature signature_new(Arena *arena, const Graph *graph, uint32_t depth);

static inline uint32_t tensor_a(const Signature *signature, uint32_t step, uint32_t place)
{
    return (step - 1) * (uint32_t)signature->hops.count + place;
}

/* The element for the last step and step 0 is always 0: its chain, with no body, is not safe. */
static inline uint32_t tensor_b(const Signature *signature, uint32_t step, uint32_t earlier)
{
    return tensor_a(signature, signature->depth + 1, 0) + step * (step - 1) / 2 + earlier;
}

/* Multiplies every score, and so the weight of every chain. */
void tensors_scale(const Signature *signature, float *tensors, double factor);

#endif
