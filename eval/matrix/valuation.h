/* The scores of a ground program as it stands, in double precision. */
#ifndef DLP_EVAL_MATRIX_VALUATION_H
#define DLP_EVAL_MATRIX_VALUATION_H

#include "eval/matrix/lower.h"

/* Lowers with the weights as written, and with the networks' present outputs. NULL after an error.
 */
Lowering *valuation_lower(Arena *arena, const Ground *ground, Code *code);

/* Runs the code, and returns the value of every slot. NULL after an error, such as a recursion that
 * does not settle. */
const double *valuation_run(Context *context, Arena *arena, const Code *code);

#endif
