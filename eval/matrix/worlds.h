/* For each atom of a ground program, the diagram of the worlds in which it follows: its least
 * fixpoint, stratum by stratum, over diagrams instead of truth values (Vlasselaer et al., 2015). */
#ifndef DLP_EVAL_MATRIX_WORLDS_H
#define DLP_EVAL_MATRIX_WORLDS_H

#include "eval/matrix/diagram.h"
#include "eval/matrix/variable_order.h"

/* How the atoms depend on each other, down to those that are given. */
typedef struct Strata {
    const Ground *ground;
    const Chances *chances;
    Sparse uses, users;
    Components components;
    uint32_t *heights; /* see variable_order_new() */
} Strata;

/* NULL after an error, for negation within a cycle. */
Strata *strata_new(Arena *arena, const Ground *ground, const Chances *chances);

/* One attempt, under one order of the variables. */
typedef struct Worlds {
    Arena *arena; /* its own */
    const Strata *strata;
    VariableOrder *order;
    Diagram *diagram;
    size_t bodies_done; /* before the diagram was spent: how far the attempt got */
    uint32_t last_rule; /* of those, or NONE */
    Node *nodes;        /* for each atom that has been reached */
    bool *stale;        /* for each atom of a cycle, whether its rules may now derive more */
    Indices operands, queue;
} Worlds;

Worlds *worlds_new(Arena *parent, const Strata *strata, OrderKind kind);
/* The worlds in which all the literals hold. NONE if that takes more than `steps`, or the budget
 * expires; the attempt is then of no more use. */
Node worlds_where(Worlds *worlds, SparseRow literals, size_t steps);

#endif
