/* What can be true in a program that may have several models, or none.
 *
 * A predicate is in doubt if the relational engine cannot settle it. The relaxed program is a fork
 * in which the negation of such a predicate always holds, so it is stratified, and its one model
 * takes in every model of the program. */
#ifndef DLP_EVAL_MATRIX_DOUBT_H
#define DLP_EVAL_MATRIX_DOUBT_H

#include "eval/datalog/engine.h"

/* What is in doubt: all that depends on ... */
typedef enum Purpose {
    PURPOSE_STABLE,    /* negation within a cycle. A scored atom is true above 0.5 */
    PURPOSE_SUPPORTED, /* any cycle, unless it is scored */
    PURPOSE_MATRICES   /* any cycle, or a weight */
} Purpose;

/* A rule or a constraint that goes into the matrices. */
typedef struct Relaxed {
    const Clause *written, *flat;
    const Clause *instances; /* a question to the relaxed program, over the variables of `flat` */
} Relaxed;

typedef struct Doubt {
    Purpose purpose;
    Engine *engine;                   /* of the relaxed program */
    const Dependencies *dependencies; /* of the program itself */
    const bool *wanted;
    bool *doubtful; /* for each predicate */
    Vec(Relaxed) clauses;
} Doubt;

/* Looks only at the predicates marked in `wanted`, which include all that they and the constraints
 * depend on. NULL after an error. */
Doubt *doubt_new(Engine *engine, const Dependencies *dependencies, const bool *wanted,
                 Purpose purpose, Arena *arena);

/* Whether the atoms of a predicate go into the matrices. For models, only those in doubt do. */
static inline bool doubt_keeps(const Doubt *doubt, Predicate predicate)
{
    return doubt->wanted[predicate] &&
           (doubt->purpose == PURPOSE_MATRICES || doubt->doubtful[predicate]);
}

#endif
