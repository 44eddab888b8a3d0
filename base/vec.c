#include "base/vec.h"

void *vec_grow(Arena *arena, void *items, size_t *capacity, size_t wanted, size_t item_size)
{
    size_t grown = MAX(wanted, MAX(*capacity * 2, 4));
    if (grown > SIZE_MAX / item_size)
        arena_exhausted();
    items = arena_resize(arena, items, *capacity * item_size, grown * item_size);
    *capacity = grown;
    return items;
}
