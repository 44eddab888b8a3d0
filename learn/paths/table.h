/* The feature matrix of a target: a row for each answer of a query and for each of its rivals,
 * with the rules that reach it. Where a query has too many rivals they are sampled, the strong ones
 * most surely, and a row then stands for several. All that no rule reaches are one row. */
#ifndef DLP_LEARN_PATHS_TABLE_H
#define DLP_LEARN_PATHS_TABLE_H

#include "learn/paths/candidates.h"

/* A row of size s stands for exp(s / SIZE_STEPS) entities. */
enum { SIZE_STEPS = 12, SIZE_COUNT = 256 };

/* The rows of one query: its answers, and then its rivals. */
typedef struct Contest {
    uint32_t first, answers, rivals;
} Contest;

typedef struct Table {
    Arena *arena;
    Sparse rows;
    Vec(uint8_t) sizes;
    Vec(Contest) contests;
} Table;

/* How a rule did on the queries that go forwards. */
typedef struct Record {
    uint32_t right, wrong;
} Record;

typedef struct Sampler Sampler;

Sampler *sampler_new(Topic *topic, const Prospects *prospects);
/* Rivals are drawn by the confidence of their rules, and once this is called, by these weights. */
void sampler_guide(Sampler *sampler, const float *weights, size_t stride);
/* Adds a contest with about `rivals` rivals, and adds to `records` unless that is NULL. */
void table_add(Table *table, Sampler *sampler, const Query *query, double rivals, Record *records);

/* A table with only some of the rules. `renumbered` gives the new number of each, or NONE. */
Table table_select(Arena *arena, const Table *table, const uint32_t *renumbered);

#endif
