/* The parameters of a connective that behave as logic asks, after Sen et al. (2022), equation 1:
 *
 *   bias - alpha w[i] <= 1 - alpha    for each i: one false input makes a conjunction false
 *   bias - (1 - alpha) sum(w) >= alpha            and all true ones make it true
 *
 * These form a cone with one vertex and a ray for each inequality. A point of it is given by how
 * much room each inequality has, so any slacks that are not negative meet them all. */
#ifndef DLP_LEARN_LNN_CONE_H
#define DLP_LEARN_LNN_CONE_H

#include "eval/vm/code.h"

/* What alpha must exceed for a connective of that many inputs. */
double cone_least_alpha(uint32_t width);

/* From `width` + 1 slacks that lie side by side: the bias, then the weights. */
Slot *cone_emit(Code *code, double alpha, uint32_t width, Slot slacks);

#endif
