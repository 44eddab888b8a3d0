#include "eval/datalog/index.h"

#include "eval/datalog/appending.h"
#include "eval/datalog/packing.h"
#include "eval/datalog/slots.h"

Index *index_new(Arena *arena, Columns key, uint32_t arity)
{
    Index *index = NEW(arena, Index);
    index->key = key;
    index->key_count = columns_count(key);
    index->width = arity - index->key_count;
    index->columns = RAW_ARRAY(arena, uint32_t, arity);
    for (uint32_t i = 0, keyed = 0, other = index->key_count; i < arity; i++)
        index->columns[columns_have(key, i) ? keyed++ : other++] = i;
    index->slot_count = FIRST_SLOTS;
    index->slots = NEW_ARRAY(arena, uint32_t, FIRST_SLOTS * slot_size(index));
    return index;
}

Matches index_entry(const Index *index, size_t place, Value *key)
{
    const uint32_t *slot = index->slots + place * slot_size(index);
    if (index->direct)
        key[0] = index->interval.low + (Value)place;
    for (uint32_t i = 0; i < index->key_count && !index->direct; i++)
        key[i] = slot[SLOT_KEY + i];
    return index_list(index, slot);
}

void index_cover(Arena *arena, Pool *pool, Index *index, const Rows *rows, size_t count)
{
    if (index->covered >= count)
        return;
    const Rows covered = rows_between(rows, 0, count);
    if (index->used == 0)
        pack_index(arena, pool, index, &covered);
    else
        append_to_index(arena, pool, index, &covered);
    index->covered = count;
}

/* An empty list keeps its slot, so that probes go on. */
void index_uncover(Index *index, const Rows *rows, size_t count)
{
    for (; index->covered > count; index->covered--) {
        uint32_t *slot = slot_of_row(index, rows_at(rows, index->covered - 1));
        if (slot[SLOT_LENGTH] == 2 && index->width == 1)
            slot[SLOT_START] = index->lists.items[slot[SLOT_START]];
        if (--slot[SLOT_LENGTH] == 0) {
            slot[SLOT_START] = 0;
            slot[SLOT_LENGTH] = LIST_ROOMY;
        }
    }
}
