#include "eval/datalog/relation.h"

#include <math.h>

void relation_add(Relation *relation, const Value *cells, size_t count)
{
    Rows *rows = &relation->rows;
    if (count == 0)
        return;
    if (rows->count + count > rows->capacity)
        rows_reserve(relation->arena, rows, rows->count + count);
    members_add(relation->arena, relation->pool, &relation->members, rows, cells, count);
}

bool relation_has(const Relation *relation, const Value *row)
{
    return members_has(&relation->members, &relation->rows, row, relation->rows.arity);
}

void relation_truncate(Relation *relation, size_t count)
{
    for (Index *index = relation->indexes; index; index = index->next)
        index_uncover(index, &relation->rows, count);
    while (relation->rows.count > count)
        members_pop(&relation->members, &relation->rows);
    relation->visible = MIN(relation->visible, count);
    relation->inspected = MIN(relation->inspected, count);
    relation_drop_caches(relation);
}

Index *relation_index(Relation *relation, Columns key, bool sorted)
{
    for (Index *index = relation->indexes; index; index = index->next)
        if (index->key == key && index->sorted == sorted)
            return index;
    Index *index = index_new(relation->arena, key, relation->rows.arity);
    index->sorted = sorted;
    index->next = relation->indexes;
    return relation->indexes = index;
}

/* Of the lists of an index, or else the sieve of a column. */
typedef struct CachedBits {
    BitRows rows;
    const Index *index;
    uint32_t column;
} CachedBits;

void relation_expect_threads(Relation *relation, unsigned count)
{
    while (relation->caches.count < count)
        vec_push(relation->arena, &relation->caches, (Cache){0});
}

static BitRows *cached_bits(Relation *relation, unsigned thread, const Index *index,
                            uint32_t column)
{
    relation_expect_threads(relation, 1);
    Cache *cache = &relation->caches.items[thread];
    for (size_t i = 0; i < cache->items.count; i++)
        if (cache->items.items[i]->index == index && cache->items.items[i]->column == column)
            return &cache->items.items[i]->rows;
    if (!cache->arena)
        cache->arena = arena_new(relation->arena);
    CachedBits *bits = NEW(cache->arena, CachedBits);
    *bits =
        (CachedBits){{cache->arena, .keys.rows.arity = relation->rows.arity - 1}, index, column};
    vec_push(cache->arena, &cache->items, bits);
    return &bits->rows;
}

BitRows *relation_list_bits(Relation *relation, unsigned thread, const Index *index)
{
    return cached_bits(relation, thread, index, NONE);
}

BitRows *relation_sieve(Relation *relation, unsigned thread, uint32_t column)
{
    return cached_bits(relation, thread, NULL, column);
}

void relation_drop_caches(Relation *relation)
{
    for (size_t i = 0; i < relation->caches.count; i++) {
        arena_free(relation->caches.items[i].arena);
        relation->caches.items[i] = (Cache){0};
    }
}

Columns relation_large_columns(Relation *relation)
{
    for (; relation->inspected < relation->visible; relation->inspected++) {
        const Value *row = rows_at(&relation->rows, relation->inspected);
        for (uint32_t i = 0; i < MIN(relation->rows.arity, WORD_BITS); i++)
            relation->large |= (Columns)!value_is_small(row[i]) << i;
    }
    return relation->large;
}

static double variety(Relation *relation, uint32_t column)
{
    if (!relation->variety || relation->visible > 2 * relation->surveyed) {
        relation->variety = NEW_ARRAY(relation->arena, float, relation->rows.arity);
        relation->surveyed = relation->visible;
    }
    Rows visible = relation->rows;
    visible.count = relation->visible;
    if (relation->variety[column] == 0)
        relation->variety[column] =
            (float)survey_keys(relation->pool, &visible, (Columns)1 << column);
    return relation->variety[column];
}

double relation_fanout(Relation *relation, Columns key)
{
    double fanout = (double)relation->visible;
    for (; key && fanout > 1; key &= key - 1)
        fanout = fmax(1, fanout / variety(relation, (uint32_t)__builtin_ctzll(key)));
    return fanout;
}
