/* The recurrent controller of Yang et al. (2017), as code for the VM with a target in each lane.
 *
 * An LSTM reads an embedding of the target and the step. A step's part of A is a softmax of its
 * state, and its part of B is the attention of that state to the states so far. */
#ifndef DLP_LEARN_CHAINS_CONTROLLER_H
#define DLP_LEARN_CHAINS_CONTROLLER_H

#include "eval/vm/machine.h"
#include "learn/chains/tensors.h"

typedef struct Controller {
    Context *context;
    Arena *arena;
    const Signature *signature;
    uint32_t breaks;
    float *parameters;      /* those that the targets share, then each one's embedding */
    size_t parameter_count; /* a multiple of LANES */
    size_t shared_count, embedding_size;
    Code *code;
    Slot shared, embedding; /* the first of each run of inputs */
    Slot *outputs;          /* for each element of the tensors */
    Machine **machines;     /* for each worker */
} Controller;

/* B leans towards one way to share the steps among chains: with bit i of `breaks` set, a chain ends
 * at step i and the next starts after it. Training can overrule that. */
Controller *controller_new(Context *context, Arena *arena, const Signature *signature,
                           size_t target_count, uint32_t breaks, uint64_t seed);

/* Fills tensors[target] for each of the targets, which are distinct. */
void controller_forward(const Controller *controller, const Indices *targets,
                        float *const *tensors);
/* Given the gradient by each target's tensors, adds that by the parameters to `gradient`. */
void controller_backward(const Controller *controller, const Indices *targets,
                         float *const *adjoints, float *gradient);

#endif
