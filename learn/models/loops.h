/* Loops of a ground program, found as they are needed, since there may be exponentially many.
 *
 * A supported model is stable unless some loop is true in it with no true body from outside (Lin
 * and Zhao, 2004). A loop is a row of the loop matrix of Takemura and Inoue (2024), appendix C, and
 * its supports are the rules that its external support matrix marks. */
#ifndef DLP_LEARN_MODELS_LOOPS_H
#define DLP_LEARN_MODELS_LOOPS_H

#include "learn/models/completion.h"

typedef struct Loops Loops;

/* Valid until the next search. */
typedef struct Unfounded {
    SparseRow atoms; /* the first is true */
    SparseRow supports;
} Unfounded;

/* NULL if the program has no loop. */
Loops *loops_new(Arena *arena, const Completion *completion);
/* Finds atoms, one of them true, that uphold only each other. Where all of them are true they form
 * a loop. The assignment may be partial. */
bool loops_find(Loops *loops, const Truth *truths, Unfounded *out);
/* The loop formulas, for a solver of the completion. */
Theory loops_theory(Loops *loops);

#endif
