#include "base/hash.h"

#include <string.h>

uint64_t hash_bytes(const void *bytes, size_t length)
{
    const unsigned char *next = bytes;
    uint64_t hash = length, word;
    for (; length >= sizeof word; length -= sizeof word, next += sizeof word) {
        memcpy(&word, next, sizeof word);
        hash = hash_combine(hash, word);
    }
    for (word = 0; length > 0; length--)
        word = word << 8 | *next++;
    return hash_combine(hash, word);
}

/* The entry of the key, or the unused one where it belongs. */
static MapEntry *probe(const Map *map, uint64_t key)
{
    size_t mask = map->capacity - 1, at = hash_word(key) & mask;
    while (map->entries[at].used && map->entries[at].key != key)
        at = (at + 1) & mask;
    return &map->entries[at];
}

static void grow(Arena *arena, Map *map)
{
    Map grown = {.count = map->count, .capacity = MAX(map->capacity * 2, 16)};
    grown.entries = NEW_ARRAY(arena, MapEntry, grown.capacity);
    for (size_t i = 0; i < map->capacity; i++)
        if (map->entries[i].used)
            *probe(&grown, map->entries[i].key) = map->entries[i];
    arena_release(arena, map->entries, map->capacity * sizeof(MapEntry));
    *map = grown;
}

uint32_t map_get(const Map *map, uint64_t key)
{
    if (map->count == 0)
        return NONE;
    const MapEntry *entry = probe(map, key);
    return entry->used ? entry->value : NONE;
}

uint32_t *map_at(Arena *arena, Map *map, uint64_t key)
{
    if (map->count * 3 >= map->capacity * 2)
        grow(arena, map);
    MapEntry *entry = probe(map, key);
    if (!entry->used) {
        *entry = (MapEntry){key, NONE, true};
        map->count++;
    }
    return &entry->value;
}
