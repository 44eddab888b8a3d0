/* Answers to questions, with scores where they depend on weights. This is the way in for all
 * evaluation: it picks the relational engine, the ground lowering or the lifted one. */
#ifndef DLP_EVAL_SCORE_H
#define DLP_EVAL_SCORE_H

#include "eval/matrix/grounder.h"

typedef struct Answers {
    Rows rows;      /* distinct, in no set order */
    double *scores; /* for each row, never 0; NULL if the question is not scored */
} Answers;

/* `question` is any safe clause without holes; the rows are those of its head. */
bool score_question(Engine *engine, const Clause *question, Arena *arena, Answers *out);
/* Sets scores[i] to the score of row i of `rows`: 0 if it does not follow, 1 if it is certain. */
bool score_atoms(Engine *engine, Predicate predicate, const Rows *rows, double *scores);
/* The bindings that violate a constraint, with a scored atom taken as true above 0.5. */
bool score_violations(Engine *engine, const Clause *constraint, Arena *arena, Rows *out);

/* As ground_request(), for any program: aggregates over scored predicates are settled first. */
Ground *score_ground(Engine *engine, const Request *request, Arena *arena);

#endif
