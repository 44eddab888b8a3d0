/* An index: for each key, the other columns of the rows that have it, side by side.
 *
 * Rows that are there when it is first needed are packed by a counting sort. A list that grows
 * later moves to the end, with room to double. Keys are found by position where one column is
 * dense, and by hashing otherwise. */
#ifndef DLP_EVAL_DATALOG_INDEX_H
#define DLP_EVAL_DATALOG_INDEX_H

#include "eval/datalog/survey.h"

/* A slot is the start of a list, its length, and, if it is hashed, the key. A packed list of one
 * value stands in the place of its start, which saves a second miss of the cache. */
enum { SLOT_START, SLOT_LENGTH, SLOT_KEY };
enum { FIRST_SLOTS = 4 };
/* In a length: the list has room up to the next power of two. */
#define LIST_ROOMY ((uint32_t)1 << 31)

typedef struct Index {
    struct Index *next;
    Columns key;
    uint32_t key_count, width; /* columns in the key, and others */
    uint32_t *columns;         /* those of the key, then the others */
    size_t covered;            /* rows */
    bool sorted; /* lists of width 1 ascend, and cannot give up rows; others are in order of arrival
                  */
    bool direct;
    Interval interval; /* of the keys, if direct */
    uint32_t *slots;
    size_t slot_count, used;
    Vec(Value) lists;
} Index;

typedef struct Matches {
    const Value *cells; /* `width` for each; they hold until the index next changes */
    uint32_t count;
} Matches;

Index *index_new(Arena *arena, Columns key, uint32_t arity);
/* Takes in rows until it covers the first `count`. */
void index_cover(Arena *arena, Pool *pool, Index *index, const Rows *rows, size_t count);
/* Gives up rows until it covers at most the first `count`. */
void index_uncover(Index *index, const Rows *rows, size_t count);

/* Where the search for a key starts. NULL for one outside a direct index. */
static ALWAYS_INLINE uint32_t *index_home(const Index *index, const Value *key, uint32_t key_count)
{
    if (key_count != 1 || !index->direct)
        return index->slots +
               hash_place(row_hash(key, key_count), index->slot_count) * (SLOT_KEY + key_count);
    uint32_t offset = key[0] - index->interval.low;
    return offset < index->interval.width ? index->slots + (size_t)offset * SLOT_KEY : NULL;
}

/* The slot of a key, or the empty one where it belongs, or NULL as above. */
static ALWAYS_INLINE uint32_t *index_slot(const Index *index, const Value *key, uint32_t key_count)
{
    uint32_t *slot = index_home(index, key, key_count);
    if (key_count == 1 && index->direct)
        return slot;
    const uint32_t *end = index->slots + index->slot_count * (SLOT_KEY + key_count);
    while (slot[SLOT_LENGTH] && !row_equal(slot + SLOT_KEY, key, key_count)) {
        slot += SLOT_KEY + key_count;
        if (slot == end)
            slot = index->slots;
    }
    return slot;
}

static ALWAYS_INLINE Matches index_list(const Index *index, const uint32_t *slot)
{
    if (!slot || !slot[SLOT_LENGTH])
        return (Matches){NULL, 0};
    if (slot[SLOT_LENGTH] == 1 && index->width == 1)
        return (Matches){&slot[SLOT_START], 1};
    return (Matches){index->lists.items + (size_t)slot[SLOT_START] * index->width,
                     slot[SLOT_LENGTH] & ~LIST_ROOMY};
}

/* The list in the slot at a place, and its key if it has one. */
Matches index_entry(const Index *index, size_t place, Value *key);

#endif
