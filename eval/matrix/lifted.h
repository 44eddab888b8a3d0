/* The lifted lowering: scores path rules by walks over a graph, which is never grounded. The
 * scores are those of the ground lowering, whichever way round a fact is asked for.
 *
 * All of this is for predicates of which lifted_applies() holds. */
#ifndef DLP_EVAL_MATRIX_LIFTED_H
#define DLP_EVAL_MATRIX_LIFTED_H

#include "eval/matrix/lifting.h"

/* Receives the scores of query `index`, on any thread. See PoolTask for `worker`. */
typedef void ScoreVisitor(void *data, size_t index, const Scorer *scorer, unsigned worker);

/* Scores a block of queries, each given by the argument that `direction` leaves. */
bool lifted_score(const Lifted *lifted, Direction direction, const Value *sources, size_t count,
                  ScoreVisitor *visitor, void *data);

/* Whether a question is one atom to which the lowering applies, with every variable asked for. */
bool lifted_answers(Engine *engine, const Clause *question);
/* These three are as score_question(), score_atoms() and explain_why(). */
bool lifted_question(Engine *engine, const Clause *question, Arena *arena, Rows *rows,
                     double **scores);
bool lifted_atoms(Engine *engine, Predicate predicate, const Rows *rows, double *scores);
bool lifted_why(Engine *engine, Predicate predicate, const Value *row, Arena *arena,
                const Proof **out);

#endif
