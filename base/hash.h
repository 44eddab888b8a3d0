/* Hash functions, and a table from 64-bit keys to indices. */
#ifndef DLP_BASE_HASH_H
#define DLP_BASE_HASH_H

#include "base/vec.h"

/* A bijection in which every bit of the input moves every bit of the result. */
static inline uint64_t hash_word(uint64_t word)
{
    word = (word ^ word >> 32) * 0x9e3779b97f4a7c15U;
    word = (word ^ word >> 29) * 0xbf58476d1ce4e5b9U;
    return word ^ word >> 32;
}

static inline uint64_t hash_combine(uint64_t hash, uint64_t word)
{
    return hash_word(hash * 0x2545f4914f6cdd1dU + word + 1);
}

static inline uint64_t pair_key(uint32_t high, uint32_t low)
{
    return (uint64_t)high << 32 | low;
}

uint64_t hash_bytes(const void *bytes, size_t length);

typedef struct MapEntry {
    uint64_t key;
    uint32_t value;
    bool used;
} MapEntry;

/* A zeroed map is empty. */
typedef struct Map {
    MapEntry *entries;
    size_t count, capacity; /* the capacity is 0 or a power of two */
} Map;

/* NONE if the key is absent. */
uint32_t map_get(const Map *map, uint64_t key);
/* The place of the key's value, which is NONE for a new key. Valid until the next call. */
uint32_t *map_at(Arena *arena, Map *map, uint64_t key);

#endif
