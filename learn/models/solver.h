/* A complete search for the assignments that satisfy some clauses: conflict-driven clause learning
 * (Marques-Silva and Sakallah, 1999; Moskewicz et al., 2001). It lists solutions without a clause
 * to block each, by flipping decisions (Gebser et al., 2007), so a long list does not slow it.
 *
 * A literal is twice its variable, plus 1 if it is negated, as in ground.h. */
#ifndef DLP_LEARN_MODELS_SOLVER_H
#define DLP_LEARN_MODELS_SOLVER_H

#include "base/budget.h"
#include "base/sparse.h"

typedef struct Solver Solver;

/* An assignment has one of these for each literal. */
typedef uint8_t Truth;
enum { TRUTH_OPEN, TRUTH_TRUE, TRUTH_FALSE };

/* Clauses that are too many to list. */
typedef struct Theory {
    void *data;
    /* One of them whose literals are all false, or an empty row. It may overlook one only while the
     * assignment is partial. NULL if there are none at all. */
    SparseRow (*violated)(void *data, const Truth *truths);
    size_t cost; /* of a call; a partial assignment is checked once per so many propagations */
} Theory;

typedef enum SolverResult {
    SOLVER_FOUND,
    SOLVER_EXHAUSTED,
    SOLVER_STOPPED /* by the budget. Not reported */
} SolverResult;

Solver *solver_new(Arena *arena, const Budget *budget, uint32_t variable_count, Theory theory);
/* These two come before the search. A clause may repeat a variable. */
void solver_add(Solver *solver, const uint32_t *literals, size_t count);
/* Makes a literal the one of its variable that is tried first. Otherwise that is the negated one.
 */
void solver_prefer(Solver *solver, uint32_t literal);

/* Finds a solution that it has not found before. */
SolverResult solver_next(Solver *solver);
const Truth *solver_truths(const Solver *solver);

#endif
