/* The independent random variables of a ground program.
 *
 * There is one for each instance of a weighted rule or of a choice, for each input of a neural
 * predicate, and for each atom under another semantics. A variable has a value for each of its
 * alternatives that the ground program mentions, and a last one for "none of these" unless they
 * are known to add up to 1. */
#ifndef DLP_EVAL_MATRIX_CHANCES_H
#define DLP_EVAL_MATRIX_CHANCES_H

#include "eval/matrix/ground.h"
#include "eval/matrix/leaves.h"

/* That a variable has a value. */
typedef struct Outcome {
    uint32_t variable; /* NONE where there is no such condition */
    uint32_t value;
} Outcome;

/* What gives a value its probability: the weight of a clause, or else the score of an atom. */
typedef struct Alternative {
    const Clause *clause;
    uint32_t atom;
} Alternative;

typedef struct Chances {
    Arena *arena;
    Outcome *of_atom; /* where the atom is given, and its rules do not count */
    Outcome *of_rule; /* where the rule fires */
    Indices widths;   /* for each variable, how many values it has */
    Vec(Alternative) alternatives;
    Sparse alternatives_of; /* for each variable, by value */
    Map masses;             /* the slots of ranges of values */
} Chances;

/* NULL after an error, for a weight that is no probability. */
Chances *chances_new(Arena *arena, const Ground *ground);

/* Emits the probability that a variable has a value from `first` up to, but not including, `end`,
 * which may be NONE for all the rest. */
Slot chances_mass(Chances *chances, Code *code, const Leaves *leaves, uint32_t variable,
                  uint32_t first, uint32_t end);

#endif
