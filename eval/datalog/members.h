/* Which rows a relation has. Where the rows fill the box that bounds their columns densely enough,
 * this is a matrix of bit rows; otherwise it is a hash table. The choice is made again whenever
 * the one in use is outgrown. */
#ifndef DLP_EVAL_DATALOG_MEMBERS_H
#define DLP_EVAL_DATALOG_MEMBERS_H

#include "base/cpu.h"
#include "base/pool.h"
#include "base/rows.h"
#include "eval/datalog/interval.h"

enum { MAX_DENSE_ARITY = 4 };
/* The memory of so many rows is asked for together, before any of it is used. A lone prefetch
 * stalls for its walk of the page table, but those of a group walk side by side. */
enum { PREFETCH_GROUP = 64 };
/* Fewer rows are not worth handing to another thread. */
enum { ROWS_PER_PART = 1 << 14 };

/* Calls an inlined kernel, whose last parameter is the arity, compiled apart for the usual ones. */
#define BY_ARITY(arity, kernel, ...)                                                               \
    ((arity) == 1   ? kernel(__VA_ARGS__, 1)                                                       \
     : (arity) == 2 ? kernel(__VA_ARGS__, 2)                                                       \
     : (arity) == 3 ? kernel(__VA_ARGS__, 3)                                                       \
                    : kernel(__VA_ARGS__, arity))

/* A zeroed one is empty. */
typedef struct Members {
    /* Bits, or slots. A slot is 0 when empty. It holds the complement of a row of up to two
     * columns; for a wider one, half of its hash and its number plus 1. */
    uint64_t *words;
    size_t size;
    size_t limit; /* the rows that the slots may hold */
    bool dense;
    Interval box[MAX_DENSE_ARITY];
    size_t strides[MAX_DENSE_ARITY];
    /* How many columns from the last is the one along which the bits of a word lie. Its side of the
     * box starts and ends at a word. */
    uint32_t turn;
} Members;

/* Appends to `rows`, which has room for them all, those of the `count` at `cells` that are new.
 * The pool may be NULL. */
void members_add(Arena *arena, Pool *pool, Members *members, Rows *rows, const Value *cells,
                 size_t count);
/* The same, but it stops where the members would have to be laid out anew. Returns how many rows
 * it has dealt with. Other threads may meanwhile read bits, by atomic loads. */
size_t members_add_fitting(const Members *members, Rows *rows, const Value *cells, size_t count);
/* Lays bits along this column from now on, unless another has been given before. */
void members_turn(Arena *arena, Pool *pool, Members *members, Rows *rows, uint32_t column);
/* Moves to the front, and counts, those of the rows at `cells` that are not members. */
size_t members_sift(const Members *members, const Rows *rows, Value *cells, size_t count);
/* Takes the last row out of both. */
void members_pop(Members *members, Rows *rows);

static inline uint32_t members_word_column(const Members *members, uint32_t arity)
{
    return arity - 1 - members->turn;
}

/* The bit of a row, or SIZE_MAX outside the box. */
static ALWAYS_INLINE size_t members_position(const Members *members, const Value *row,
                                             uint32_t arity)
{
    size_t position = 0;
    for (uint32_t i = 0; i < arity; i++) {
        uint32_t offset = row[i] - members->box[i].low;
        if (offset >= members->box[i].width)
            return SIZE_MAX;
        position += offset * members->strides[i];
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

static ALWAYS_INLINE uint64_t hash_of_word(uint64_t word)
{
    uint64_t hash = word * 0x9e3779b97f4a7c15U;
    return (hash ^ hash >> 32) * 0xbf58476d1ce4e5b9U;
}

static ALWAYS_INLINE uint64_t row_hash(const Value *row, uint32_t arity)
{
    return hash_of_word(row_word(row, arity));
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

/* What the slot of a row holds, given its word and its number. */
static ALWAYS_INLINE uint64_t slot_for(uint64_t word, size_t number, uint32_t arity)
{
    return arity <= 2 ? ~word : hash_of_word(word) << 32 | (number + 1);
}

/* `row` is read only if it is wide, and the slot is very likely its own. */
static ALWAYS_INLINE bool slot_holds(uint64_t slot, const Rows *rows, const Value *row,
                                     uint64_t word, uint32_t arity)
{
    return arity <= 2 ? slot == ~word
                      : slot >> 32 == (uint32_t)hash_of_word(word) &&
                            row_equal(rows_at(rows, (uint32_t)slot - 1), row, arity);
}

/* The word where the search for a row starts; past the last one for a row outside the box. */
static ALWAYS_INLINE size_t members_home(const Members *members, const Value *row, uint32_t arity)
{
    return members->dense ? members_position(members, row, MIN(arity, MAX_DENSE_ARITY)) / WORD_BITS
                          : hash_place(row_hash(row, arity), members->size);
}

/* A search among slots often runs on into the next line of the cache. */
static ALWAYS_INLINE void members_prefetch(const Members *members, size_t home)
{
    if (home < members->size)
        prefetch(&members->words[home]);
    if (!members->dense && home + 8 < members->size)
        prefetch(&members->words[home + 8]);
}

/* The slot of a row with this word, or the empty one where it belongs. */
static ALWAYS_INLINE uint64_t *members_seek(const Members *members, const Rows *rows,
                                            const Value *row, uint64_t word, uint32_t arity)
{
    for (size_t at = hash_place(hash_of_word(word), members->size);;
         at = at + 1 < members->size ? at + 1 : 0) {
        uint64_t slot = members->words[at];
        if (!slot || slot_holds(slot, rows, row, word, arity))
            return &members->words[at];
    }
}

static ALWAYS_INLINE uint64_t *members_slot(const Members *members, const Rows *rows,
                                            const Value *row, uint32_t arity)
{
    return members_seek(members, rows, row, row_word(row, arity), arity);
}

/* `arity` is that of `rows`, given apart so that a caller can make it a constant. */
static ALWAYS_INLINE bool members_has(const Members *members, const Rows *rows, const Value *row,
                                      uint32_t arity)
{
    if (!members->dense)
        return members->size > 0 && *members_slot(members, rows, row, arity);
    size_t position = members_position(members, row, MIN(arity, MAX_DENSE_ARITY));
    return position != SIZE_MAX && members->words[position / WORD_BITS] >> position % WORD_BITS & 1;
}

#endif
