/* A set of rows, kept in order of arrival: what is new since some moment is a range of them. */
#ifndef DLP_EVAL_DATALOG_RELATION_H
#define DLP_EVAL_DATALOG_RELATION_H

#include "eval/datalog/index.h"

typedef struct Relation {
    Arena *arena;
    Rows rows;
    /* Scans and indexes see only this many rows, so a rule may add to what it is reading. */
    size_t visible;
    Members members;
    Index *indexes;
    float *variety;  /* for each column, about how many values it has; 0 until it is needed */
    size_t surveyed; /* how many rows were visible then */
} Relation;

static inline Relation relation_empty(Arena *arena, uint32_t arity)
{
    return (Relation){.arena = arena, .rows.arity = arity};
}

/* Adds those of the rows at `cells` that are new. They are not yet visible. */
void relation_add(Relation *relation, const Value *cells, size_t count);
bool relation_has(const Relation *relation, const Value *row);
/* Keeps only the first `count` rows. */
void relation_truncate(Relation *relation, size_t count);

/* Lives as long as the relation. It covers no rows until relation_update_index(). */
Index *relation_index(Relation *relation, Columns key);

static inline void relation_update_index(Relation *relation, Index *index)
{
    if (index->covered < relation->visible)
        index_cover(relation->arena, index, &relation->rows, relation->visible);
}

/* About how many visible rows share the values of a key. */
double relation_fanout(Relation *relation, Columns key);

#endif
