/* Templates as a logical neural network (Sen et al., 2022, section 4): an LNN-pred for each hole, a
 * conjunction for each body, the best of its matches, and a disjunction over the templates of one
 * predicate. It is an ordinary program under the `lnn` semantics, whose numbers are slots. */
#ifndef DLP_LEARN_LNN_FORMULA_H
#define DLP_LEARN_LNN_FORMULA_H

#include "eval/matrix/lower.h"
#include "learn/expansion.h"
#include "learn/sample.h"

/* A predicate whose bias is learned. */
typedef struct Unit {
    Predicate predicate;
    const Semantics *semantics;
    Slot bias;
} Unit;

typedef struct Formula {
    Expansion expansion;
    Pupil pupil;
    Code *code;
    /* The parameters are the inputs from `inputs` on: those of the expansion, which are the weights
     * of candidates, and then the slacks, which are the biases of holes less 1, and cones. */
    Slot inputs;
    size_t slack_count;
    Slot masks;    /* an input for each sketch: 1, or 0 to leave it out of a disjunction */
    Slot *weights; /* for each parameter of the expansion */
    const Slot **connectives; /* for each sketch; NULL where there is nothing to join */
    Vec(Unit) units;
} Formula;

/* With an `alpha` of 0, takes the usual 0.8, or more where a connective is too wide for that. NULL
 * after an error. */
Formula *formula_new(Task *task, const Target *target, const Templates *templates, double alpha,
                     Arena *arena);

LowerOptions formula_leaves(Formula *formula);
/* NULL if the predicate is none. */
const Unit *formula_unit(const Formula *formula, Predicate predicate);
/* The slots of a clause's connective, or NULL. */
const Slot *formula_connective(const Formula *formula, const Clause *clause);

#endif
