/* One step of the optimiser, on the widest vectors there are. */
#ifndef DLP_LEARN_ADAM_H
#define DLP_LEARN_ADAM_H

#include "eval/vm/machine.h"

/* Parameters that are treated alike. Parameter i takes the settings of lane i % LANES, so that
 * lanes can try several settings at once. */
typedef struct ParameterGroup {
    size_t count;      /* a multiple of LANES */
    float rate[LANES]; /* times that of the schedule */
    float l1[LANES];   /* by a proximal step, which gives exact zeros */
    float l2[LANES];   /* adds l2 w^2 / 2 to the loss of each step */
    float least, most; /* bounds, kept at every step */
} ParameterGroup;

/* The same in every lane, with a rate of 1 and no bounds. */
ParameterGroup parameter_group(size_t count, float l1, float l2);

typedef struct Adam {
    CpuLevel level;
    const ParameterGroup *groups;
    size_t group_count;
    size_t count; /* of all parameters */
    float *gradient;
    float *mean, *square;          /* the moving averages of the gradient and of its square */
    double mean_fade, square_fade; /* the decay of each, to the power of the steps taken */
} Adam;

Adam adam_new(Arena *arena, CpuLevel level, const ParameterGroup *groups, size_t group_count);
/* Moves the parameters, and clears the gradient. */
void adam_step(Adam *adam, float *parameters, double rate);

#endif
