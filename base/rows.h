/* Lists and sets of tuples: the form in which facts pass between the parts of the program. */
#ifndef DLP_BASE_ROWS_H
#define DLP_BASE_ROWS_H

#include "base/symbols.h"

/* Start one as `Rows rows = {.arity = n};`. The arity may be 0. */
typedef struct Rows {
    uint32_t arity;
    Value *cells;           /* row after row */
    size_t count, capacity; /* in rows */
} Rows;

static inline Value *rows_at(const Rows *rows, size_t index)
{
    return rows->cells + index * rows->arity;
}

/* Some of the rows, borrowed. */
static inline Rows rows_between(const Rows *rows, size_t from, size_t to)
{
    return (Rows){rows->arity, rows_at(rows, from), to - from, 0};
}

void rows_reserve(Arena *arena, Rows *rows, size_t wanted);
/* Returns a new last row, for the caller to fill. */
Value *rows_extend(Arena *arena, Rows *rows);
/* `row` must not lie in `rows`. */
void rows_push(Arena *arena, Rows *rows, const Value *row);
/* Nor must `more`, which has the same arity. */
void rows_append(Arena *arena, Rows *rows, const Rows *more);
/* Column by column, in the order of value_compare(). */
int row_compare(const Symbols *symbols, const Value *a, const Value *b, uint32_t arity);
/* The indices of the rows, in that order. */
uint32_t *rows_order(Arena *arena, const Symbols *symbols, const Rows *rows);

/* Distinct rows, numbered in order of arrival. Start one as `RowSet set = {.rows.arity = n};`. */
typedef struct RowSet {
    Rows rows;
    uint32_t *buckets;   /* a row's index plus 1, or 0 */
    size_t bucket_count; /* 0 or a power of two */
} RowSet;

/* The index of the row, which is added if it is new. */
uint32_t row_set_add(Arena *arena, RowSet *set, const Value *row);
void row_set_add_all(Arena *arena, RowSet *set, const Rows *rows);
/* NONE if it is absent. */
uint32_t row_set_find(const RowSet *set, const Value *row);

#endif
