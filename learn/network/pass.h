/* Runs a batch of tensors through a network, forwards and backwards.
 *
 * A tensor's result does not depend on the others of its batch. Threads share out tensors, and
 * for the gradient output channels, so no sum depends on how many threads there are. */
#ifndef DLP_LEARN_NETWORK_PASS_H
#define DLP_LEARN_NETWORK_PASS_H

#include "learn/network/network.h"
#include "learn/network/stage.h"

typedef struct Pass {
    const Network *network;
    const LayerKernels *kernels;
    Pool *pool; /* or NULL, to stay on one thread */
    Stage *stages;
    Random *noise; /* for each tensor, to be set by the caller; NULL unless it is for training */
    size_t work;   /* multiplications for one tensor */
    size_t count;  /* of the tensors in the last forward pass */
} Pass;

/* With room for `capacity` tensors of a connected network. */
Pass *pass_new(Arena *arena, const Network *network, CpuLevel level, size_t capacity,
               bool training);
/* Due before the first forward pass, and whenever the parameters have changed. */
void pass_set_parameters(Pass *pass, const float *parameters);

/* Where the caller puts a tensor. */
float *pass_input(const Pass *pass, size_t index);
/* Dropout drops only if `noisy`, which pass_backward() needs. */
void pass_forward(Pass *pass, size_t count, bool noisy);
/* The softmax of the last layer, whose outputs are numbered channel by channel. */
void pass_probabilities(const Pass *pass, size_t index, double *out);

/* Takes what pass_probabilities() gave, and the gradient of the loss in each of them. */
void pass_set_adjoints(Pass *pass, size_t index, const double *probabilities, const double *slopes);
/* Adds to the gradient of the parameters. */
void pass_backward(Pass *pass, float *gradient);

#endif
