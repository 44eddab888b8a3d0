#include "eval/datalog/bit_rows.h"

#include <string.h>

KeyedBits *bit_rows_at(BitRows *rows, const Value *key)
{
    uint32_t number = row_set_add(rows->arena, &rows->keys, key);
    if (number == rows->entries.count)
        vec_push(rows->arena, &rows->entries, (KeyedBits){0});
    return &rows->entries.items[number];
}

static Interval join_extents(Interval old, Interval more)
{
    return old.width > 0 ? interval_union(old, more) : more;
}

/* The words of a row over `extent`, which it is first made to cover. */
static uint64_t *cover(Arena *arena, BitRow *row, Interval extent)
{
    Interval old = row->extent, wanted = join_extents(old, extent);
    if (wanted.width > old.width) {
        wanted = interval_widen(wanted, old);
        uint64_t *words = NEW_ARRAY(arena, uint64_t, wanted.width);
        if (old.width > 0)
            memcpy(words + (old.low - wanted.low), row->words, old.width * sizeof *words);
        arena_release(arena, row->words, old.width * sizeof *words);
        *row = (BitRow){words, wanted};
    }
    return row->words + (extent.low - row->extent.low);
}

BitRow bits_of_list(Arena *arena, KeyedBits *entry, const Value *values, uint32_t count)
{
    if (entry->counted < count) {
        Interval more = interval_of_column(values + entry->counted, count - entry->counted, 1, 0);
        uint32_t first = more.low / WORD_BITS, last = (more.low + more.width - 1) / WORD_BITS;
        entry->used = join_extents(entry->used, (Interval){first, last - first + 1});
        entry->counted = count;
    }
    if (entry->used.width > count)
        return (BitRow){NULL, entry->used};
    /* A row that is all zeros can move to where it is needed. */
    if (entry->entered == 0)
        entry->row.extent.low = entry->used.low;
    uint64_t *words = cover(arena, &entry->row, entry->used);
    for (uint32_t i = entry->entered; i < count; i++)
        words[values[i] / WORD_BITS - entry->used.low] |= (uint64_t)1 << values[i] % WORD_BITS;
    entry->entered = count;
    return (BitRow){words, entry->used};
}

void bits_forget(KeyedBits *entry)
{
    if (entry->entered > 0)
        memset(entry->row.words + (entry->used.low - entry->row.extent.low), 0,
               entry->used.width * sizeof(uint64_t));
    *entry = (KeyedBits){.row = entry->row};
}

uint64_t *bits_of_sieve(Arena *arena, KeyedBits *entry, Interval extent)
{
    uint32_t width = join_extents(entry->row.extent, extent).width;
    if (width > entry->row.extent.width && width > 2 * ((size_t)entry->counted + extent.width) + 4)
        return NULL;
    return cover(arena, &entry->row, extent);
}
