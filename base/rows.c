#include "base/rows.h"

#include "base/hash.h"
#include "base/sort.h"

#include <string.h>

void rows_reserve(Arena *arena, Rows *rows, size_t wanted)
{
    if (wanted > rows->capacity)
        rows->cells = vec_grow(arena, rows->cells, &rows->capacity, wanted,
                               MAX(rows->arity, 1) * sizeof(Value));
}

Value *rows_extend(Arena *arena, Rows *rows)
{
    rows_reserve(arena, rows, rows->count + 1);
    return rows_at(rows, rows->count++);
}

void rows_push(Arena *arena, Rows *rows, const Value *row)
{
    Value *cells = rows_extend(arena, rows);
    for (uint32_t i = 0; i < rows->arity; i++)
        cells[i] = row[i];
}

void rows_append(Arena *arena, Rows *rows, const Rows *more)
{
    if (more->count == 0)
        return;
    rows_reserve(arena, rows, rows->count + more->count);
    memcpy(rows_at(rows, rows->count), more->cells, more->count * rows->arity * sizeof(Value));
    rows->count += more->count;
}

int row_compare(const Symbols *symbols, const Value *a, const Value *b, uint32_t arity)
{
    for (uint32_t i = 0; i < arity; i++)
        if (a[i] != b[i])
            return value_compare(symbols, a[i], b[i]);
    return 0;
}

typedef struct Table {
    const Symbols *symbols;
    const Rows *rows;
} Table;

static int by_value(const void *data, uint32_t a, uint32_t b)
{
    const Table *table = data;
    return row_compare(table->symbols, rows_at(table->rows, a), rows_at(table->rows, b),
                       table->rows->arity);
}

static uint32_t *order_by_comparing(Arena *arena, const Symbols *symbols, const Rows *rows)
{
    return sort_order(arena, rows->count, by_value, &(Table){symbols, rows});
}

/* Sorts `order` by one column, and keeps the order of rows that agree in it. */
static void sort_by_column(Arena *arena, const Symbols *symbols, const Rows *rows, uint32_t column,
                           uint32_t *order)
{
    RowSet distinct = {.rows.arity = 1};
    uint32_t *keys = RAW_ARRAY(arena, uint32_t, rows->count);
    for (size_t i = 0; i < rows->count; i++)
        keys[i] = row_set_add(arena, &distinct, rows_at(rows, i) + column);

    /* For each constant, first how many rows have it, then where the next of them goes. */
    uint32_t *places = NEW_ARRAY(arena, uint32_t, distinct.rows.count);
    for (size_t i = 0; i < rows->count; i++)
        places[keys[i]]++;
    const uint32_t *ranked = order_by_comparing(arena, symbols, &distinct.rows);
    for (uint32_t rank = 0, next = 0; rank < distinct.rows.count; rank++) {
        uint32_t count = places[ranked[rank]];
        places[ranked[rank]] = next;
        next += count;
    }

    const uint32_t *old = COPY_ARRAY(arena, uint32_t, order, rows->count);
    for (size_t i = 0; i < rows->count; i++)
        order[places[keys[old[i]]]++] = old[i];
}

/* Comparing two symbols costs cache misses, so each distinct constant is ranked once, and the rows
 * are then sorted by counting, from the last column to the first. */
uint32_t *rows_order(Arena *arena, const Symbols *symbols, const Rows *rows)
{
    if (rows->arity < 2 || rows->count < 256)
        return order_by_comparing(arena, symbols, rows);
    uint32_t *order = RAW_ARRAY(arena, uint32_t, rows->count);
    for (uint32_t i = 0; i < rows->count; i++)
        order[i] = i;
    Arena *scratch = arena_new(arena);
    for (uint32_t column = rows->arity; column-- > 0; arena_clear(scratch))
        sort_by_column(scratch, symbols, rows, column, order);
    arena_free(scratch);
    return order;
}

static bool same_row(const Value *a, const Value *b, uint32_t arity)
{
    for (uint32_t i = 0; i < arity; i++)
        if (a[i] != b[i])
            return false;
    return true;
}

/* The bucket of the row, or the empty one where it belongs. */
static uint32_t *probe(const RowSet *set, const Value *row)
{
    uint32_t arity = set->rows.arity;
    uint64_t hash = 0;
    for (uint32_t i = 0; i < arity; i++)
        hash = (hash + row[i]) * 0x9e3779b97f4a7c15U;
    size_t mask = set->bucket_count - 1, at = hash_word(hash) & mask;
    while (set->buckets[at] && !same_row(rows_at(&set->rows, set->buckets[at] - 1), row, arity))
        at = (at + 1) & mask;
    return &set->buckets[at];
}

static void grow(Arena *arena, RowSet *set)
{
    if (set->rows.count >= INT32_MAX)
        arena_exhausted();
    size_t count = MAX(set->bucket_count * 2, 16);
    uint32_t *buckets = NEW_ARRAY(arena, uint32_t, count);
    arena_release(arena, set->buckets, set->bucket_count * sizeof *buckets);
    set->buckets = buckets;
    set->bucket_count = count;
    for (size_t i = 0; i < set->rows.count; i++)
        *probe(set, rows_at(&set->rows, i)) = (uint32_t)i + 1;
}

uint32_t row_set_add(Arena *arena, RowSet *set, const Value *row)
{
    if (set->rows.count * 2 >= set->bucket_count)
        grow(arena, set);
    uint32_t *bucket = probe(set, row);
    if (!*bucket) {
        rows_push(arena, &set->rows, row);
        *bucket = (uint32_t)set->rows.count;
    }
    return *bucket - 1;
}

void row_set_add_all(Arena *arena, RowSet *set, const Rows *rows)
{
    for (size_t i = 0; i < rows->count; i++)
        row_set_add(arena, set, rows_at(rows, i));
}

uint32_t row_set_find(const RowSet *set, const Value *row)
{
    return set->bucket_count > 0 ? *probe(set, row) - 1 : NONE;
}
