/* Comparing two symbols costs cache misses, so each distinct constant is ranked once, and the rows
 * are then sorted by counting, from the last column to the first. */
#include "shell/order.h"

#include "base/sort.h"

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
    const uint32_t *ranked = rows_order(arena, symbols, &distinct.rows);
    for (uint32_t rank = 0, next = 0; rank < distinct.rows.count; rank++) {
        uint32_t count = places[ranked[rank]];
        places[ranked[rank]] = next;
        next += count;
    }

    const uint32_t *old = COPY_ARRAY(arena, uint32_t, order, rows->count);
    for (size_t i = 0; i < rows->count; i++)
        order[places[keys[old[i]]]++] = old[i];
}

static uint32_t *order_by_columns(Arena *arena, const Symbols *symbols, const Rows *rows)
{
    /* In a single column no constant stands twice. */
    if (rows->arity < 2)
        return rows_order(arena, symbols, rows);
    uint32_t *order = RAW_ARRAY(arena, uint32_t, rows->count);
    for (uint32_t i = 0; i < rows->count; i++)
        order[i] = i;
    Arena *scratch = arena_new(arena);
    for (uint32_t column = rows->arity; column-- > 0; arena_clear(scratch))
        sort_by_column(scratch, symbols, rows, column, order);
    arena_free(scratch);
    return order;
}

uint32_t *answer_order(Arena *arena, const Symbols *symbols, const Answers *answers)
{
    size_t count = answers->rows.count;
    uint32_t *order = order_by_columns(arena, symbols, &answers->rows);
    if (!answers->scores)
        return order;
    double *scores = RAW_ARRAY(arena, double, count);
    for (size_t i = 0; i < count; i++)
        scores[i] = answers->scores[order[i]];
    uint32_t *best = sort_descending(arena, scores, count);
    for (size_t i = 0; i < count; i++)
        best[i] = order[best[i]];
    return best;
}
