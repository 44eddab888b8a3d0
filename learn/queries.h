/* The scored answers to a block of queries such as r(a, ?), for any binary predicate: by the lifted
 * lowering where that applies, and otherwise by one question for the whole block. */
#ifndef DLP_LEARN_QUERIES_H
#define DLP_LEARN_QUERIES_H

#include "eval/datalog/engine.h"
#include "eval/matrix/graph.h"

/* What is certain scores 1. Nothing scores 0. */
typedef struct Reply {
    Value value;
    double score;
} Reply;

/* Receives the answers to query `index`, in no set order, on any thread. It may change them. */
typedef void AnswerVisitor(void *data, size_t index, Reply *answers, size_t count, unsigned worker);

/* `sources` has one column, of distinct values: the argument that `direction` leaves. */
bool score_queries(Engine *engine, Predicate predicate, Direction direction, const Rows *sources,
                   AnswerVisitor *visitor, void *data);

/* Pairs, grouped by the argument that a direction leaves. */
typedef struct PairGroups {
    RowSet sources;
    Sparse others; /* for each source, the values of the other argument */
} PairGroups;

/* Takes the pairs whose source is among `sources`, or all if that is NULL. */
PairGroups group_pairs(Arena *arena, const Rows *pairs, Direction direction, const RowSet *sources);

/* Adds the rows of the facts that have weights. */
void stated_with_weights(Arena *arena, const Definition *definition, Rows *out);

#endif
