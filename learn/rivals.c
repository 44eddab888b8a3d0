#include "learn/rivals.h"

static const Value *blank_out(const Value *row, uint32_t arity, uint32_t position, Value *out)
{
    for (uint32_t i = 0; i < arity; i++)
        out[i] = i == position ? NO_VALUE : row[i];
    return out;
}

void blanks_add(Arena *arena, Blanks *blanks, const Value *row)
{
    Value blanked[MAX_ARITY];
    for (uint32_t i = 0; i < blanks->rows.arity; i++)
        row_set_add(arena, blanks, blank_out(row, blanks->rows.arity, i, blanked));
}

uint32_t blanks_find(const Blanks *blanks, const Value *row, uint32_t position)
{
    Value blanked[MAX_ARITY];
    return row_set_find(blanks, blank_out(row, blanks->rows.arity, position, blanked));
}

Blanks blanks_of(Arena *arena, const Target *target)
{
    Blanks blanks = {.rows.arity = target->arity};
    const Rows *rows = &target->train[LABEL_POSITIVE].rows;
    for (size_t i = 0; target->negatives == NEGATIVES_RIVALS && i < rows->count; i++)
        blanks_add(arena, &blanks, rows_at(rows, i));
    return blanks;
}

bool target_rejects(const Target *target, const Blanks *blanks, const Value *row)
{
    if (target->negatives != NEGATIVES_RIVALS)
        return row_set_find(&target->train[LABEL_NEGATIVE], row) != NONE;
    for (uint32_t i = 0; i < target->arity; i++)
        if (blanks_find(blanks, row, i) != NONE)
            return !target_knows(target, row);
    return false;
}
