/* One target's examples, and the price in bits of rules and of the errors that they leave.
 *
 * The best program is the one with the shortest description: its rules, and then the labels that it
 * gets wrong (Rissanen, 1978; the two-part code for errors is that of Quinlan, 1994). */
#ifndef DLP_LEARN_INDUCTION_PROBLEM_H
#define DLP_LEARN_INDUCTION_PROBLEM_H

#include "learn/induction/bitset.h"
#include "learn/induction/knowledge.h"

/* How many examples of each label. Fractions come from samples. */
typedef struct Tally {
    double positives, negatives;
} Tally;

typedef struct Problem {
    Knowledge *knowledge;
    Task *task;
    Arena *arena;
    const Target *target;
    uint32_t relation; /* the target's extension */
    /* Arguments: the positive examples, then the negative ones or rivals, each shuffled, so that
     * the first few are a fair sample. */
    RowSet examples;
    Rows values; /* the same as Values */
    size_t positive_count, words;
    Bits *forbidden; /* the negative examples that a constraint forbids; NULL if there are none */
    Bits *given;     /* the examples that hold with no learned rule */
    bool founded;    /* the target has facts or rules of its own */
    double scale;    /* a few examples count several times each, or no rule would pay */
    bool hiding;     /* row i of the target's extension is example i, and is kept from its proof */
    /* For each argument of the head, a goal that binds variable 0 to whatever an example has
     * there; its arity is 0 if there is none. */
    Subgoal domains[MOST_ARGUMENTS];
    uint64_t work, most_work; /* in probes of a table, roughly */
    uint64_t next_poll;
    bool stopped; /* by the clock or an interrupt */
    bool failed;  /* the engine has reported an error */
} Problem;

/* `forbidden` holds Values, and is added to the negative examples. NULL after an error. */
Problem *problem_new(Knowledge *knowledge, uint32_t relation, const Rows *forbidden, Arena *arena);
/* Lets recursive goals see `derived` (Arguments), and with `hiding` the positive examples too. */
void problem_assume(Problem *problem, const Rows *derived, bool hiding);
/* Whether the work allowed is done, or the task must stop. */
bool problem_spent(Problem *problem);

static inline size_t problem_size(const Problem *problem)
{
    return problem->examples.rows.count;
}

static inline Bits *problem_new_set(const Problem *problem, Arena *arena)
{
    return NEW_ARRAY(arena, Bits, problem->words);
}

/* How many atoms the target's types allow, and whether so few that it is best computed whole. */
double problem_atoms(const Problem *problem);
bool problem_has_few_atoms(const Problem *problem);
/* Adds to `out` the examples among `rows`, which are Arguments. */
void problem_mark(const Problem *problem, const Rows *rows, Bits *out);
/* The examples in either set. `other` may be the same. */
Tally problem_tally(const Problem *problem, const Bits *set, const Bits *other);
bool problem_forbids(const Problem *problem, const Bits *cover);
/* Whether a program that covers these makes no error. */
bool problem_is_fitted(const Problem *problem, Tally covered);
/* The bits that mend the labels after a program that covers these. */
double error_bits(const Problem *problem, Tally covered);
/* The bits that give the labels with no program. */
double label_bits(const Problem *problem);
double sketch_bits(const Knowledge *knowledge, const Sketch *sketch);
/* What one more goal adds to that. */
double goal_bits(const Knowledge *knowledge, const Subgoal *goal, const uint32_t *types);

#endif
