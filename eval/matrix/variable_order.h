/* Orders the variables of a decision diagram, by walking the ground program from what is asked.
 *
 * No one order suits all programs, so there are several. In each, a variable tends to lie above
 * those of the atoms that its rule builds on: a rule then adds to the top of a finished diagram,
 * and a chain of rules takes linear time. */
#ifndef DLP_EVAL_MATRIX_VARIABLE_ORDER_H
#define DLP_EVAL_MATRIX_VARIABLE_ORDER_H

#include "eval/matrix/chances.h"

typedef enum OrderKind {
    ORDER_DEPTH_FIRST,   /* the deepest dependency first (Malik et al., 1988): chains, trees */
    ORDER_BREADTH_FIRST, /* by distance from the question: paths through a network */
    ORDER_INTERLEAVED,   /* beside the variables of the same body (Fujii et al., 1993) */
    ORDER_KIND_COUNT
} OrderKind;

typedef struct VariableOrder {
    Indices variables; /* from the bottom up: the one at level 1 is first */
    uint32_t *levels;  /* for each variable; 0 until it has a place */
    Indices reached;   /* the atoms that the last walk was the first to reach */
    struct Walk *walk;
} VariableOrder;

/* `heights` has, for each atom, the length of the longest chain of dependencies below it. */
VariableOrder *variable_order_new(Arena *arena, const Ground *ground, const Chances *chances,
                                  const uint32_t *heights, OrderKind kind);
/* Places the further variables that some literals depend on, above all the earlier ones. */
void variable_order_extend(VariableOrder *order, SparseRow literals);

#endif
