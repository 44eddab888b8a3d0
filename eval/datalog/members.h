/* Which rows a relation has. Where the rows fill the box that bounds their columns densely enough,
 * this is a matrix of bit rows; otherwise it is a hash table. The choice is made again whenever
 * the one in use is outgrown. */
#ifndef DLP_EVAL_DATALOG_MEMBERS_H
#define DLP_EVAL_DATALOG_MEMBERS_H

#include "base/cpu.h"
#include "base/rows.h"

enum { MAX_DENSE_ARITY = 4, WORD_BITS = 64 };

/* The `width` values from `low` on. */
typedef struct Interval {
    Value low;
    uint32_t width;
} Interval;

/* A zeroed one is empty. */
typedef struct Members {
    /* Bits, or slots. A slot is 0 when empty. It holds the complement of a row of up to two
     * columns; for a wider one, half of its hash and its number plus 1. */
    uint64_t *words;
    size_t size;
    size_t limit; /* the rows that the slots may hold */
    bool dense;
    Interval box[MAX_DENSE_ARITY]; /* the last column's starts and ends at a word */
} Members;

/* Appends to `rows`, which has room for them all, those of the `count` at `cells` that are new. */
void members_add(Arena *arena, Members *members, Rows *rows, const Value *cells, size_t count);
/* Moves to the front, and counts, those of the rows at `cells` that are not members. */
size_t members_sift(const Members *members, const Rows *rows, Value *cells, size_t count);
/* Takes the last row out of both. */
void members_pop(Members *members, Rows *rows);

/* The smallest interval that holds a column of the rows at `cells`, of which there is at least one.
 */
Interval interval_of_column(const Value *cells, size_t count, uint32_t arity, uint32_t column);
Interval interval_union(Interval a, Interval b);
/* With room to spare on each side where it passes `before`, so that steady growth is cheap. */
Interval interval_widen(Interval interval, Interval before);

/* The bit of a row, or SIZE_MAX outside the box. */
static ALWAYS_INLINE size_t members_position(const Members *members, const Value *row,
                                             uint32_t arity)
{
    size_t position = 0;
    for (uint32_t i = 0; i < arity; i++) {
        uint32_t offset = row[i] - members->box[i].low;
        if (offset >= members->box[i].width)
            return SIZE_MAX;
        position = position * members->box[i].width + offset;
    }
    return position;
}

static ALWAYS_INLINE uint64_t row_word(const Value *row, uint32_t arity)
{
    uint64_t word = arity > 0 ? row[0] : 0;
    if (arity == 2)
        return word | (uint64_t)row[1] << 32;
    for (uint32_t i = 1; i < arity; i++)
        word = (word ^ word >> 29) * 0xbf58476d1ce4e5b9U + row[i];
    return word;
}

static ALWAYS_INLINE uint64_t row_hash(const Value *row, uint32_t arity)
{
    uint64_t hash = row_word(row, arity) * 0x9e3779b97f4a7c15U;
    return (hash ^ hash >> 32) * 0xbf58476d1ce4e5b9U;
}

/* Maps a hash to a number below `size`, which is below 2^32. */
static ALWAYS_INLINE size_t hash_place(uint64_t hash, size_t size)
{
    return (hash >> 32) * size >> 32;
}

static ALWAYS_INLINE bool row_equal(const Value *a, const Value *b, uint32_t arity)
{
    for (uint32_t i = 0; i < arity; i++)
        if (a[i] != b[i])
            return false;
    return true;
}

/* The slot of a row, or the empty one where it belongs. */
static ALWAYS_INLINE uint64_t *members_slot(const Members *members, const Rows *rows,
                                            const Value *row, uint32_t arity, uint64_t hash)
{
    for (size_t at = hash_place(hash, members->size);; at = at + 1 < members->size ? at + 1 : 0) {
        uint64_t slot = members->words[at];
        if (!slot || (arity <= 2 ? slot == ~row_word(row, arity)
                                 : slot >> 32 == (uint32_t)hash &&
                                       row_equal(rows_at(rows, (uint32_t)slot - 1), row, arity)))
            return &members->words[at];
    }
}

/* `arity` is that of `rows`, given apart so that a caller can make it a constant. */
static ALWAYS_INLINE bool members_has(const Members *members, const Rows *rows, const Value *row,
                                      uint32_t arity)
{
    if (!members->dense)
        return members->size > 0 && *members_slot(members, rows, row, arity, row_hash(row, arity));
    size_t position = members_position(members, row, MIN(arity, MAX_DENSE_ARITY));
    return position != SIZE_MAX && members->words[position / WORD_BITS] >> position % WORD_BITS & 1;
}

#endif
