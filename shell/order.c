#include "shell/order.h"

#include "base/sort.h"

uint32_t *answer_order(Arena *arena, const Symbols *symbols, const Answers *answers)
{
    size_t count = answers->rows.count;
    uint32_t *order = rows_order(arena, symbols, &answers->rows);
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
