#include "base/sort.h"

static void merge(uint32_t *to, const uint32_t *from, size_t middle, size_t end, Ordering *ordering,
                  const void *data)
{
    size_t left = 0, right = middle;
    for (size_t i = 0; i < end; i++) {
        bool take_left =
            right == end || (left < middle && ordering(data, from[left], from[right]) <= 0);
        to[i] = from[take_left ? left++ : right++];
    }
}

uint32_t *sort_order(Arena *arena, size_t count, Ordering *ordering, const void *data)
{
    uint32_t *order = RAW_ARRAY(arena, uint32_t, count);
    uint32_t *spare = RAW_ARRAY(arena, uint32_t, count);
    for (size_t i = 0; i < count; i++)
        order[i] = (uint32_t)i;
    for (size_t run = 1; run < count; run *= 2) {
        for (size_t at = 0; at < count; at += 2 * run)
            merge(spare + at, order + at, MIN(run, count - at), MIN(2 * run, count - at), ordering,
                  data);
        uint32_t *merged = spare;
        spare = order;
        order = merged;
    }
    arena_release(arena, spare, count * sizeof *spare);
    return order;
}

static int larger_first(const void *data, uint32_t a, uint32_t b)
{
    const double *keys = data;
    return (keys[a] < keys[b]) - (keys[a] > keys[b]);
}

uint32_t *sort_descending(Arena *arena, const double *keys, size_t count)
{
    return sort_order(arena, count, larger_first, keys);
}
