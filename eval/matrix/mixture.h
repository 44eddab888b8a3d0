/* Chains over mixtures, under sum_product. A mixture is a weighted sum of relations,
 *
 *   0.7 :: m(X, Y) :- p(X, Y).   0.3 :: m(X, Y) :- q(Y, X).
 *
 * so a walk can take it as one matrix, whose entries are those weights on the graph's own edges. */
#ifndef DLP_EVAL_MATRIX_MIXTURE_H
#define DLP_EVAL_MATRIX_MIXTURE_H

#include "eval/matrix/walk.h"
#include "eval/program.h"

/* Whether every rule is a chain of at most `longest` hops, with nothing else in its body. */
bool has_only_chains(const Definition *definition, uint32_t longest);

/* For each hop of the graph, its weight in a mixture. */
const double *mixture_weights(Arena *arena, const Graph *graph, const Definition *mixture);

/* As walk(), for such chains, by a walker that counts and hides nothing. A match counts as the
 * product of its edges' weights. `mixtures` has the weights of each predicate that is one. */
void walk_mixtures(Walker *walker, const RuleIndex *index, const double *const *mixtures,
                   Entity source);

#endif
