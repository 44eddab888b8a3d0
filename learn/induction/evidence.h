/* The bindings under which a rule proves a sample of examples. From them the search counts what
 * one more goal would keep, without proving the rule again. */
#ifndef DLP_LEARN_INDUCTION_EVIDENCE_H
#define DLP_LEARN_INDUCTION_EVIDENCE_H

#include "learn/induction/cover.h"
#include "learn/induction/shortlist.h"

/* The examples of one label. */
typedef struct Witnesses {
    Indices examples;
    Indices ends; /* for each example, where its bindings end */
    Rows bindings;
    Sparse values[MOST_VARIABLES]; /* for each variable, its distinct values in each example */
    double weight;                 /* how many examples each stands for */
} Witnesses;

typedef struct Evidence {
    Problem *problem;
    const Sketch *sketch;
    Witnesses of[LABEL_COUNT];
} Evidence;

/* From up to `sample` examples of each label that the rule covers and `covered` does not. */
Evidence *evidence_gather(Problem *problem, const Conjecture *conjecture, const Bits *covered,
                          size_t sample, Arena *arena);
/* Whether a variable of the body always equals an earlier one: the rule goes out and back. */
bool evidence_is_redundant(const Evidence *evidence);
/* How many examples of a label have a binding under which the goal holds; or some number below
 * `least`, as soon as they are sure to be fewer. */
double evidence_count(const Evidence *evidence, Label label, const Subgoal *goal, double least);
/* Whether any example has. */
bool evidence_ever(const Evidence *evidence, const Subgoal *goal);

static inline double evidence_total(const Evidence *evidence, Label label)
{
    return evidence->of[label].weight * (double)evidence->of[label].examples.count;
}

#endif
