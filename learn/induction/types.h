/* Type inference: two columns have one type if they share a constant, unless a Popper bias names
 * different types for them. */
#ifndef DLP_LEARN_INDUCTION_TYPES_H
#define DLP_LEARN_INDUCTION_TYPES_H

#include "learn/induction/knowledge.h"

/* Fills in the types, and which columns are repetitive. */
void infer_types(Knowledge *knowledge);
/* Gives each variable of a rule its type, and returns those that stand in a repetitive column. */
Variables sketch_types(const Knowledge *knowledge, const Sketch *sketch, uint32_t *types);

#endif
