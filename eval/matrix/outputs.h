/* What the networks say, as they stand, of the neural atoms of a ground program. */
#ifndef DLP_EVAL_MATRIX_OUTPUTS_H
#define DLP_EVAL_MATRIX_OUTPUTS_H

#include "eval/matrix/ground.h"

/* A score for each atom, by its number; 0 for those that are not neural. NULL after an error. */
const float *network_outputs(Arena *arena, const Ground *ground);

#endif
