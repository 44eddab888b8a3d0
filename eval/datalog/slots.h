/* The inside of an index, for the two ways of filling it: the slots of rows, and room for more. */
#ifndef DLP_EVAL_DATALOG_SLOTS_H
#define DLP_EVAL_DATALOG_SLOTS_H

#include "eval/datalog/index.h"

static inline size_t slot_size(const Index *index)
{
    return SLOT_KEY + (index->direct ? 0 : index->key_count);
}

static ALWAYS_INLINE void pick(Value *out, const Value *row, const uint32_t *columns,
                               uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        out[i] = row[columns[i]];
}

static ALWAYS_INLINE uint32_t *slot_of_row(const Index *index, const Value *row)
{
    if (index->key_count == 1)
        return index_slot(index, &row[index->columns[0]], 1);
    Value key[WORD_BITS];
    pick(key, row, index->columns, index->key_count);
    return index_slot(index, key, index->key_count);
}

static ALWAYS_INLINE void put(const Index *index, uint32_t place, const Value *row)
{
    const uint32_t *columns = index->columns + index->key_count;
    if (index->width == 1)
        index->lists.items[place] = row[columns[0]];
    else
        pick(index->lists.items + (size_t)place * index->width, row, columns, index->width);
}

/* Makes the index direct, with a slot for the key of each of `rows`, unless that would be too
 * sparse; then it is hashed. Those that it has covered have slots already. */
void slots_fit(Arena *arena, Pool *pool, Index *index, const Rows *rows);
/* The slot of a row's key in a hashed index, which may become direct. The caller gives the slot a
 * length if it has none. */
uint32_t *slots_claim(Arena *arena, Index *index, const Rows *rows, const Value *row);
/* Returns the start of room for `length` more matches. */
uint32_t slots_extend_lists(Arena *arena, Index *index, size_t length);

/* Rows whose slots have been asked for. */
typedef struct Group {
    uint32_t numbers[PREFETCH_GROUP];
    uint32_t count;
} Group;

/* Takes from the front of `rest` a group of the rows that have their homes among the slots `own`.
 * Threads that own different slots can so go through the same rows, each in order. False at the
 * end. */
bool slots_next_group(const Index *index, const Rows *rows, Range own, Range *rest, Group *group);

#endif
