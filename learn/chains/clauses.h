/* Neural-LP models as clauses. */
#ifndef DLP_LEARN_CHAINS_CLAUSES_H
#define DLP_LEARN_CHAINS_CLAUSES_H

#include "learn/chains/extract.h"

/* An extracted rule, with its weight. Under max_product, those of a target are its model. */
Clause *chain_clause(Arena *arena, const Graph *graph, Predicate target, const Chain *chain);

/* Rounds A to what its clauses will say, so that they are the model and not an approximation. */
void tensors_round(const Signature *signature, float *tensors);

/* The model under sum_product: rules (5) to (7) of Tena Cucala et al. (2022), with the results of
 * the steps unfolded. steps[i] is a predicate that mixes the hops as A does at step i + 1; a rule
 * for the target takes some of the steps, and is weighted by B. */
Clauses sum_clauses(Arena *arena, const Graph *graph, const Signature *signature,
                    const float *tensors, Predicate target, const Predicate *steps);

#endif
