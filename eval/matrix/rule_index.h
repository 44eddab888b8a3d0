/* The path rules of one predicate, arranged for the queries that go in one direction. */
#ifndef DLP_EVAL_MATRIX_RULE_INDEX_H
#define DLP_EVAL_MATRIX_RULE_INDEX_H

#include "eval/matrix/path_rule.h"

/* Chains with a common prefix share its nodes. Node 0 is the root. */
typedef struct Trie {
    Indices parents, hops; /* for each node, where it is reached from and how */
    Indices heights;       /* the most hops that follow */
    Sparse children;
    Sparse rules;      /* those that end at each node */
    uint32_t *node_of; /* for each rule; NONE if it is anchored */
} Trie;

/* Rules by a key. */
typedef struct RuleTable {
    Map rows;
    Sparse rules;
} RuleTable;

typedef struct RuleIndex {
    const PathRule *rules;
    uint32_t count;
    Direction direction;
    Trie trie;
    /* Anchored rules. Where the query gives their variable, they answer with their anchor ... */
    RuleTable by_edge;   /* ... those of one hop, by that and its end ... */
    Entity *answers;     /* ... the anchor for each column of that table ... */
    Indices longer;      /* ... and the rest. */
    RuleTable by_anchor; /* Where it gives their anchor, they answer with all that they match. */
} RuleIndex;

/* Keeps `rules`, which must not change. */
RuleIndex *rule_index_new(Arena *arena, const PathRule *rules, size_t count, Direction direction);

static inline SparseRow rule_table_find(const RuleTable *table, uint64_t key)
{
    uint32_t row = map_get(&table->rows, key);
    return row == NONE ? (SparseRow){0} : sparse_row(&table->rules, row);
}

#endif
