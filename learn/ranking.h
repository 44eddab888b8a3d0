/* Filtered ranks, in both directions, with ties scored by their expectation. */
#ifndef DLP_LEARN_RANKING_H
#define DLP_LEARN_RANKING_H

#include "eval/datalog/engine.h"

/* Sums over queries: divide by `queries` for the means. */
typedef struct Ranks {
    double queries, reciprocal, rank, hits1, hits3, hits10;
} Ranks;

/* Adds one query, whose answer has `above` rivals that score higher and `tied` that score alike. */
void ranks_add(Ranks *ranks, size_t above, size_t tied);
void ranks_merge(Ranks *total, const Ranks *part);

/* Ranks the positive examples of a split for each of `count` binary predicates, as `evaluate` does:
 * among all constants of facts and examples, less the facts and the positive examples of every
 * split. `out` has a place for each predicate. */
bool rank_examples(Engine *engine, const Predicate *predicates, size_t count, Split split,
                   Arena *scratch, Ranks *out);

#endif
