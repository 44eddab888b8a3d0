/* The best-scoring facts that are not stated. Only a score above 0 makes a prediction. */
#ifndef DLP_LEARN_PREDICTIONS_H
#define DLP_LEARN_PREDICTIONS_H

#include "eval/score.h"
#include "learn/queries.h"

/* The `top` best pairs for each of a block of queries: query by
 * query, the best first. What is certain scores 1. */
bool predict_pairs(Engine *engine, Hop hop, const Rows *sources, size_t top, Arena *arena,
                   Answers *out);

/* Whole rows of the atom that a flat question starts with, in no set order. The `top` best are
 * among them, but so may others be. */
bool predict_rows(Engine *engine, const Clause *question, size_t top, Arena *arena, Answers *out);

/* Every constant that a binary predicate may have as an argument. */
bool predict_sources(Engine *engine, Hop hop, Arena *arena, Rows *out);

#endif
