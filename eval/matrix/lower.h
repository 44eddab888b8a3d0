/* Turns a ground program into code for the VM, each atom under its own semantics. */
#ifndef DLP_EVAL_MATRIX_LOWER_H
#define DLP_EVAL_MATRIX_LOWER_H

#include "eval/matrix/ground.h"
#include "eval/matrix/leaves.h"

typedef struct LowerOptions {
    /* `weight` is asked once for each clause that has one; where it is NULL or gives NONE, the
     * weight is a constant. `atom` is asked once for each atom of a neural predicate; where it is
     * NULL, the networks are run. */
    Leaves leaves;
    /* The bias of a declaration, likewise; it may be asked more than once. */
    Slot (*bias)(void *data, const Semantics *semantics);
    /* The bias of a clause's connective, then its weights; or NULL for those written. */
    const Slot *(*connective)(void *data, const Clause *clause);
    /* Under lnn, the share of a value beyond 0 or 1 that a clip lets through, so that descent is
     * not stranded there. Left at SLOT_ZERO, the clips are exact. */
    Slot leak;
    /* Under max_product, lets the rules of an atom combine as independent chances, so that each
     * gets a gradient. On zeros and ones that is the same. */
    bool explore;
} LowerOptions;

typedef struct Lowering Lowering;

/* Appends to `code`, which may already compute the leaves. NULL after an error. */
Lowering *lower_ground(Arena *arena, const Ground *ground, Code *code, const LowerOptions *options);

/* These may append more code. NONE after an error. */
Slot lowered_atom(Lowering *lowering, uint32_t atom);
/* How far a row of C is violated, from 0 to 1. */
Slot lowered_constraint(Lowering *lowering, uint32_t constraint);
/* The score of the body of a row of Q. */
Slot lowered_body(Lowering *lowering, uint32_t rule);

#endif
