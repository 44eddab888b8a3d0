#include "eval/datalog/slots.h"

#include <string.h>

/* A direct index may have this many slots for each row, and a few besides. */
enum { SLOTS_PER_ROW = 8, SLOTS_FREE = 64 };

/* Moves the slots into a table for the keys in `interval`, or a hashed one if that is empty. */
static void move_slots(Arena *arena, Index *index, Interval interval)
{
    const Index old = *index;
    index->direct = interval.width > 0;
    index->interval = interval;
    index->slot_count = index->direct ? interval.width : 4 * index->used + FIRST_SLOTS;
    index->slots = NEW_ARRAY(arena, uint32_t, index->slot_count * slot_size(index));
    for (size_t i = 0; i < old.slot_count; i++) {
        const uint32_t *from = old.slots + i * slot_size(&old);
        if (!from[SLOT_LENGTH])
            continue;
        Value position = old.interval.low + (Value)i;
        const Value *key = old.direct ? &position : from + SLOT_KEY;
        uint32_t *to = index_slot(index, key, old.direct ? 1 : index->key_count);
        memcpy(to, from, SLOT_KEY * sizeof *to);
        memcpy(to + SLOT_KEY, key, (slot_size(index) - SLOT_KEY) * sizeof *to);
    }
    arena_release(arena, old.slots, old.slot_count * slot_size(&old) * sizeof(uint32_t));
}

/* The keys of a direct index over the rows; empty if it would be too sparse. */
static Interval direct_interval(Pool *pool, const Index *index, const Rows *rows)
{
    if (index->key_count != 1)
        return (Interval){0, 0};
    const Rows unknown = rows_between(rows, index->direct ? index->covered : 0, rows->count);
    Interval interval = survey_interval(pool, &unknown, index->columns[0]);
    if (!index->direct && index->used > 0)
        for (size_t i = 0; i < index->slot_count; i++) { /* keys whose rows were given up */
            const uint32_t *slot = index->slots + i * slot_size(index);
            interval = slot[SLOT_LENGTH] ? interval_union(interval, (Interval){slot[SLOT_KEY], 1})
                                         : interval;
        }
    interval = interval_widen(interval, index->interval);
    bool dense = interval.width == index->interval.width ||
                 interval.width <= rows->count * SLOTS_PER_ROW + SLOTS_FREE;
    return dense ? interval : (Interval){0, 0};
}

void slots_fit(Arena *arena, Pool *pool, Index *index, const Rows *rows)
{
    Interval interval = direct_interval(pool, index, rows);
    if (interval.width != index->interval.width)
        move_slots(arena, index, interval);
}

uint32_t *slots_claim(Arena *arena, Index *index, const Rows *rows, const Value *row)
{
    uint32_t *slot = slot_of_row(index, row);
    if (slot[SLOT_LENGTH])
        return slot;
    if (!index->direct && 2 * index->used >= index->slot_count) {
        move_slots(arena, index, direct_interval(NULL, index, rows));
        slot = slot_of_row(index, row);
    }
    if (!index->direct)
        pick(slot + SLOT_KEY, row, index->columns, index->key_count);
    index->used++;
    return slot;
}

uint32_t slots_extend_lists(Arena *arena, Index *index, size_t length)
{
    size_t start = index->lists.count;
    if (start + length > UINT32_MAX)
        arena_exhausted();
    if (start + length > index->lists.capacity || !index->lists.items)
        index->lists.items = vec_grow(arena, index->lists.items, &index->lists.capacity,
                                      start + length, MAX(index->width, 1) * sizeof(Value));
    index->lists.count += length;
    return (uint32_t)start;
}

static ALWAYS_INLINE size_t home_of_row(const Index *index, const Value *row, bool direct)
{
    if (direct)
        return row[index->columns[0]] - index->interval.low;
    Value key[WORD_BITS];
    pick(key, row, index->columns, index->key_count);
    return hash_place(row_hash(key, index->key_count), index->slot_count);
}

static ALWAYS_INLINE bool next_group(Index index, Rows rows, Range own, Range *rest, Group *group,
                                     bool direct)
{
    size_t homes[PREFETCH_GROUP], next = rest->from, end = rest->to, count = 0;
    for (; next < end && count < PREFETCH_GROUP; next++) {
        size_t home = homes[count] = home_of_row(&index, rows_at(&rows, next), direct);
        group->numbers[count] = (uint32_t)next;
        count += range_has(own, home);
    }
    for (size_t i = 0; i < count; i++)
        prefetch(index.slots + homes[i] * slot_size(&index));
    rest->from = next;
    group->count = (uint32_t)count;
    return count > 0;
}

bool slots_next_group(const Index *index, const Rows *rows, Range own, Range *rest, Group *group)
{
    return index->direct ? next_group(*index, *rows, own, rest, group, true)
                         : next_group(*index, *rows, own, rest, group, false);
}
