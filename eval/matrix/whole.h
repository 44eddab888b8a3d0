/* Grounds a whole program, stratified or not. Rules without variables are kept as they are, and the
 * others are instantiated over the atoms that can be true. Rows are in order of writing. */
#ifndef DLP_EVAL_MATRIX_WHOLE_H
#define DLP_EVAL_MATRIX_WHOLE_H

#include "eval/matrix/doubt.h"
#include "eval/matrix/ground.h"

typedef struct ListedAtom {
    Predicate predicate;
    uint32_t atom; /* in the ground program; NONE for one that is true in every model */
    const Value *row;
} ListedAtom;

typedef struct Whole {
    Ground *ground;        /* no literal stands twice in a row */
    Vec(ListedAtom) atoms; /* sorted by name, arity and arguments */
} Whole;

/* Takes `wanted` as doubt_new() does. NULL after an error. */
Whole *whole_ground(Engine *engine, const Dependencies *dependencies, const bool *wanted,
                    Purpose purpose, Arena *arena);

#endif
