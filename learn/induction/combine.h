/* Combines listed rules into the program with the shortest description, by local search: rules are
 * added, dropped, swapped and stripped of goals while that saves bits. */
#ifndef DLP_LEARN_INDUCTION_COMBINE_H
#define DLP_LEARN_INDUCTION_COMBINE_H

#include "learn/induction/beam.h"
#include "learn/induction/theory.h"

typedef struct Combiner {
    Shortlist *list;
    Judge judge;
    Theory best;
    Theory best_flat;      /* the best without recursion */
    Conjectures recursive; /* those that may be added, each at the price of a run of the engine */
} Combiner;

Combiner *combiner_new(Shortlist *list);
/* Improves a theory of flat rules, and the best such so far, with the flat rules now listed. */
void combine_flat(Combiner *combiner, Theory start);
/* Looks for base cases for the `most` recursive rules that promise most, and
 * tries them in the best theory. */
void combine_recursive(Combiner *combiner, Setting setting, size_t most);

#endif
