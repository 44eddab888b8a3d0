/* Grounds the part of a weighted program that some atoms depend on. What is certain stays on the
 * relational engine, and only atoms of scored predicates enter the matrices. */
#ifndef DLP_EVAL_MATRIX_GROUNDER_H
#define DLP_EVAL_MATRIX_GROUNDER_H

#include "eval/datalog/engine.h"
#include "eval/matrix/ground.h"

typedef struct Goal {
    Predicate predicate; /* a scored one */
    const Rows *rows;    /* NULL for all that can be true */
} Goal;

typedef struct Request {
    const Goal *goals;
    size_t goal_count;
    const Clause *const *constraints; /* to ground as C */
    size_t constraint_count;
    bool bindings; /* keep those of every instance; they are always kept for a choice */
} Request;

/* Every goal becomes an atom, even one that nothing derives. No aggregate may range over a scored
 * predicate: score_ground() sees to that, and is what most callers want. */
Ground *ground_request(Engine *engine, const Request *request, Arena *arena);

#endif
