/* Where the lowering of a ground program gets the values that it does not compute. */
#ifndef DLP_EVAL_MATRIX_LEAVES_H
#define DLP_EVAL_MATRIX_LEAVES_H

#include "eval/vm/code.h"
#include "parser/ast.h"

typedef struct Leaves {
    void *data;
    /* The weight of a clause of the ground program, which may be derived from the one written. */
    Slot (*weight)(void *data, const Clause *clause);
    /* The score of an atom that comes from elsewhere. */
    Slot (*atom)(void *data, uint32_t atom);
} Leaves;

#endif
