#include "learn/paths/candidates.h"

#include "base/sort.h"

void prospects_keep_best(Arena *arena, Prospects *prospects, size_t most)
{
    Arena *scratch = arena_new(arena);
    const Prospect *all = COPY_ARRAY(scratch, Prospect, prospects->items, prospects->count);
    double *merits = RAW_ARRAY(scratch, double, prospects->count);
    for (size_t i = 0; i < prospects->count; i++)
        merits[i] = all[i].merit;
    const uint32_t *order = sort_descending(scratch, merits, prospects->count);
    prospects->count = MIN(prospects->count, most);
    for (size_t i = 0; i < prospects->count; i++)
        prospects->items[i] = all[order[i]];
    arena_free(scratch);
}

void prospects_index(Arena *arena, const Prospect *prospects, size_t count,
                     RuleIndex *indexes[DIRECTION_COUNT])
{
    PathRule *rules = RAW_ARRAY(arena, PathRule, count);
    for (size_t i = 0; i < count; i++)
        rules[i] = prospects[i].rule;
    for (Direction direction = 0; direction < DIRECTION_COUNT; direction++)
        indexes[direction] = rule_index_new(arena, rules, count, direction);
}
