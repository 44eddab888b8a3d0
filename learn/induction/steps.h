/* The refinement operator: the goals that may be added to a rule, with what each would keep. They
 * are typed, and only those that hold for some positive example are made. */
#ifndef DLP_LEARN_INDUCTION_STEPS_H
#define DLP_LEARN_INDUCTION_STEPS_H

#include "learn/induction/evidence.h"

typedef enum Recursion {
    RECURSION_NONE,
    RECURSION_ASSUMED, /* the target's extension is one more table */
    RECURSION_PRESUMED /* a rule ends in a GOAL_PRESUMED */
} Recursion;

/* Atoms, equalities and constants are always in it. */
typedef struct Language {
    Recursion recursion;
    bool rich; /* negation, comparisons and closures */
    uint32_t goals;
} Language;

typedef struct Step {
    Subgoal goal;
    Tally kept;
    double bits;
} Step;

typedef Vec(Step) Steps;

/* Leaves out the steps that keep fewer than `least` positive examples, which is above 0. */
Steps find_steps(const Evidence *evidence, Language language, double least, Arena *arena);

#endif
