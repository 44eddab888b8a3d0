#include "eval/datalog/regions.h"

enum {
    LARGE_TABLE = 1 << 21,  /* slots */
    SLOTS_PER_SEARCH = 128, /* in a batch, so that several fall in each page */
    LEAST_BATCH = 1 << 12,
    REGION_BITS = 9
};

bool regions_pay(const Members *members, size_t count)
{
    return !members->dense && members->size >= LARGE_TABLE &&
           count >= members->size / SLOTS_PER_SEARCH;
}

void regions_start(Arena *arena, Regions *regions)
{
    size_t fitting = MAX((regions->own.to - regions->own.from) / SLOTS_PER_SEARCH, LEAST_BATCH);
    regions->capacity = MIN(fitting, regions->rest.to - regions->rest.from);
    regions->searches = RAW_ARRAY(arena, Search, regions->capacity);
    regions->unsorted = RAW_ARRAY(arena, Search, regions->capacity);
}

static ALWAYS_INLINE Search search_for(const Regions *regions, size_t number, size_t size,
                                       uint32_t arity)
{
    const Value *row = rows_at(regions->rows, number);
    Value key[arity + 1];
    for (uint32_t i = 0; i < arity; i++)
        key[i] = row[regions->columns ? regions->columns[i] : i];
    return (Search){row_word(key, arity), (uint32_t)hash_place(row_hash(key, arity), size),
                    (uint32_t)number};
}

static ALWAYS_INLINE void gather_batch(Regions *out, uint32_t arity)
{
    const Rows rows = *out->rows;
    const size_t size = out->members->size;
    Regions regions = *out;
    regions.rows = &rows;
    size_t next = regions.rest.from, count = 0;
    for (; next < regions.rest.to && count < regions.capacity; next++) {
        Search search = regions.unsorted[count] = search_for(&regions, next, size, arity);
        count += range_has(regions.own, search.home);
    }
    out->rest.from = next;
    out->count = count;
}

static void sort_batch(Regions regions)
{
    const int shift = MAX(WORD_BITS - __builtin_clzll(regions.members->size) - REGION_BITS, 0);
    uint32_t places[1 << REGION_BITS] = {0};
    for (size_t i = 0; i < regions.count; i++)
        places[regions.unsorted[i].home >> shift]++;
    for (uint32_t i = 0, start = 0; i < COUNT_OF(places); i++) {
        start += places[i];
        places[i] = start - places[i];
    }
    for (size_t i = 0; i < regions.count; i++)
        regions.searches[places[regions.unsorted[i].home >> shift]++] = regions.unsorted[i];
}

bool regions_next(Regions *regions)
{
    BY_ARITY(regions->arity, gather_batch, regions);
    sort_batch(*regions);
    return regions->count > 0;
}
