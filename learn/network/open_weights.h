/* The `?` weights that are fitted along with networks, each from one parameter. */
#ifndef DLP_LEARN_NETWORK_OPEN_WEIGHTS_H
#define DLP_LEARN_NETWORK_OPEN_WEIGHTS_H

#include "base/hash.h"
#include "eval/dependencies.h"

/* The open weights of a choice share, by a softmax, what its fixed ones leave. Any other is a
 * sigmoid, unless its semantics takes weights of any size. */
typedef struct OpenWeight {
    const Clause *clause;
    uint32_t leader; /* the first open weight of its choice; NONE outside one */
    double share;    /* what the fixed weights of its choice leave */
    bool unbounded;
    double value;
    double slope; /* of the loss in the value, summed over a batch */
} OpenWeight;

typedef struct OpenWeights {
    Vec(OpenWeight) all;
    Map places;     /* by the address of the clause as written */
    double *totals; /* for each leader */
} OpenWeights;

/* Those of the marked predicates, and of the choices that they take part in. */
OpenWeights open_weights_find(Arena *arena, const Program *program,
                              const Dependencies *dependencies, const bool *needed);
/* Writes the parameters that give the weights as they are written. */
void open_weights_start(const OpenWeights *weights, float *parameters);
void open_weights_forward(OpenWeights *weights, const float *parameters);
/* Adds to the gradient, and clears the slopes. */
void open_weights_backward(OpenWeights *weights, float *gradient);

#endif
