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
/* An engine that answers for `body` as this one would, in whose program no aggregate that the body
 * needs ranges over a scored predicate. It may be `engine` itself. NULL after an error. */
Engine *score_settle(Engine *engine, const Body *body, Arena *arena);
/* Adds to a fork a certain predicate, with the atoms of a scored one whose score is above `least`,
 * or for a `least` of 0, is not 0. NO_PREDICATE after an error. */
Predicate score_freeze(Engine *engine, Predicate predicate, double least, Program *fork);

#endif
