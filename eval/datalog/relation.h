/* A set of rows, kept in order of arrival: what is new since some moment is a range of them. */
#ifndef DLP_EVAL_DATALOG_RELATION_H
#define DLP_EVAL_DATALOG_RELATION_H

#include "eval/datalog/bit_rows.h"
#include "eval/datalog/index.h"

/* The bit rows that one thread has made for a relation. They only save work, and may be dropped. */
typedef struct Cache {
    Arena *arena;
    Vec(struct CachedBits *) items;
} Cache;

typedef struct Relation {
    Arena *arena;
    Pool *pool; /* shares the work on many rows; may be NULL */
    Rows rows;
    /* Scans and indexes see only this many rows, so a rule may add to what it is reading. */
    size_t visible;
    Members members;
    Index *indexes;
    Vec(Cache) caches; /* for each thread */
    float *variety;    /* for each column, about how many values it has; 0 until it is needed */
    size_t surveyed;   /* how many rows were visible then */
    Columns large;     /* see relation_large_columns() */
    size_t inspected;  /* the rows that it takes in */
} Relation;

static inline Relation relation_empty(Arena *arena, Pool *pool, uint32_t arity)
{
    return (Relation){arena, pool, .rows.arity = arity};
}

/* Adds those of the rows at `cells` that are new. They are not yet visible. */
void relation_add(Relation *relation, const Value *cells, size_t count);
bool relation_has(const Relation *relation, const Value *row);
/* Keeps only the first `count` rows. */
void relation_truncate(Relation *relation, size_t count);

/* Lives as long as the relation. It covers no rows until relation_update_index(). */
Index *relation_index(Relation *relation, Columns key, bool sorted);

static inline void relation_update_index(Relation *relation, Index *index)
{
    if (index->covered < relation->visible)
        index_cover(relation->arena, relation->pool, index, &relation->rows, relation->visible);
}

/* Call it before threads other than the first use the next two. */
void relation_expect_threads(Relation *relation, unsigned count);
/* The lists of an index whose width is 1. */
BitRows *relation_list_bits(Relation *relation, unsigned thread, const Index *index);
/* The values of one column that a thread has offered it, by those of the others. */
BitRows *relation_sieve(Relation *relation, unsigned thread, uint32_t column);
void relation_drop_caches(Relation *relation);

/* The columns in which a visible row has had something other than a small integer. */
Columns relation_large_columns(Relation *relation);
/* About how many visible rows share the values of a key. */
double relation_fanout(Relation *relation, Columns key);

#endif
