#include "eval/datalog/index.h"

#include <string.h>

/* A direct index may have this many slots for each row, and a few besides. */
enum { SLOTS_PER_ROW = 4, SLOTS_FREE = 64, FIRST_SLOTS = 4 };
/* What is worth handing to another thread. */
enum { ROWS_PER_PART = 1 << 15, SLOTS_PER_PIECE = 1 << 13 };
/* How many rows ahead the memory of a slot is asked for. */
enum { LOOKAHEAD = 16 };

static size_t slot_size(const Index *index)
{
    return SLOT_KEY + (index->direct ? 0 : index->key_count);
}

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

static ALWAYS_INLINE void prefetch_row(const Index *index, const Rows *rows, size_t at, size_t end)
{
    if (at < end && index->key_count == 1)
        __builtin_prefetch(index_home(index, &rows_at(rows, at)[index->columns[0]], 1));
}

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

/* The keys of a direct index over the first `count` rows; empty if it would be too sparse. */
static Interval direct_interval(const Index *index, const Rows *rows, size_t count)
{
    if (index->key_count != 1)
        return (Interval){0, 0};
    Interval interval = interval_of_column(rows->cells, count, rows->arity, index->columns[0]);
    if (!index->direct && index->used > 0)
        for (size_t i = 0; i < index->slot_count; i++) { /* keys whose rows were given up */
            const uint32_t *slot = index->slots + i * slot_size(index);
            interval = slot[SLOT_LENGTH] ? interval_union(interval, (Interval){slot[SLOT_KEY], 1})
                                         : interval;
        }
    interval = interval_widen(interval, index->interval);
    return interval.width <= count * SLOTS_PER_ROW + SLOTS_FREE ? interval : (Interval){0, 0};
}

/* The slot of a row's key. The caller gives it a length if it has none. */
static ALWAYS_INLINE uint32_t *claim(Arena *arena, Index *index, const Rows *rows, size_t at,
                                     size_t count)
{
    const Value *row = rows_at(rows, at);
    uint32_t *slot = slot_of_row(index, row);
    if (slot && index->direct) {
        index->used += !slot[SLOT_LENGTH];
        return slot;
    }
    if (slot && slot[SLOT_LENGTH])
        return slot;
    if (!slot || 2 * index->used >= index->slot_count) {
        move_slots(arena, index, direct_interval(index, rows, count));
        slot = slot_of_row(index, row);
    }
    if (!index->direct)
        pick(slot + SLOT_KEY, row, index->columns, index->key_count);
    index->used++;
    return slot;
}

/* Returns the start of room for `length` more matches. */
static uint32_t extend_lists(Arena *arena, Index *index, size_t length)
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

static ALWAYS_INLINE void put(const Index *index, uint32_t place, const Value *row)
{
    const uint32_t *columns = index->columns + index->key_count;
    if (index->width == 1)
        index->lists.items[place] = row[columns[0]];
    else
        pick(index->lists.items + (size_t)place * index->width, row, columns, index->width);
}

static bool is_inline(const Index *index, const uint32_t *slot)
{
    return slot[SLOT_LENGTH] == 1 && index->width == 1;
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

/* Shell's sort, since most lists are short. */
static void sort_values(Value *values, size_t count)
{
    for (size_t gap = count > 16 ? count / 3 : 1;; gap = gap > 4 ? gap * 5 / 12 : 1) {
        for (size_t i = gap; i < count; i++) {
            Value value = values[i];
            size_t at = i;
            for (; at >= gap && values[at - gap] > value; at -= gap)
                values[at] = values[at - gap];
            values[at] = value;
        }
        if (gap == 1)
            return;
    }
}

static void sort_lists(void *data, size_t piece, unsigned worker)
{
    const Index *index = data;
    size_t end = MIN((piece + 1) * SLOTS_PER_PIECE, index->slot_count);
    (void)worker;
    for (size_t i = piece * SLOTS_PER_PIECE, size = slot_size(index); i < end; i++) {
        const uint32_t *slot = index->slots + i * size;
        if (slot[SLOT_LENGTH] > 1)
            sort_values(index->lists.items + slot[SLOT_START], slot[SLOT_LENGTH]);
    }
}

/* Moves the last value of a list to its place. */
static void sort_last(Value *values, uint32_t last)
{
    Value value = values[last];
    for (; last > 0 && values[last - 1] > value; last--)
        values[last] = values[last - 1];
    values[last] = value;
}

/* A counting sort of parts of the rows side by side, each with counters of its own. */
typedef struct Packing {
    Index *index;
    Rows rows;
    size_t parts;
    uint32_t *counters; /* for each part and key: how many rows, and later where the next goes */
    bool filling;
} Packing;

static void pack_part(void *data, size_t part, unsigned worker)
{
    const Packing *packing = data;
    const Index index = *packing->index;
    const Rows rows = packing->rows;
    const Value *end = rows_at(&rows, rows.count * (part + 1) / packing->parts);
    const Value *row = rows_at(&rows, rows.count * part / packing->parts);
    uint32_t *counters = packing->counters + part * index.slot_count, column = index.columns[0];
    (void)worker;
    for (bool filling = packing->filling; row < end; row += rows.arity) {
        uint32_t place = counters[row[column] - index.interval.low]++;
        if (filling)
            put(&index, place, row);
    }
}

/* For a direct index with long lists. */
static void pack_in_parts(Arena *arena, Pool *pool, Packing packing)
{
    Index *index = packing.index;
    size_t size = packing.parts * index->slot_count;
    packing.counters = NEW_ARRAY(arena, uint32_t, size);
    pool_run(pool, packing.parts, pack_part, &packing);
    uint32_t end = 0;
    for (size_t key = 0; key < index->slot_count; key++) {
        uint32_t *slot = index->slots + key * SLOT_KEY;
        slot[SLOT_START] = end;
        for (size_t i = key; i < size; i += index->slot_count) {
            end += packing.counters[i];
            packing.counters[i] = end - packing.counters[i];
        }
        slot[SLOT_LENGTH] = end - slot[SLOT_START];
        index->used += slot[SLOT_LENGTH] > 0;
    }
    extend_lists(arena, index, end);
    packing.filling = true;
    pool_run(pool, packing.parts, pack_part, &packing);
    for (uint32_t *slot = index->slots; slot < index->slots + index->slot_count * SLOT_KEY;
         slot += SLOT_KEY)
        if (is_inline(index, slot))
            slot[SLOT_START] = index->lists.items[slot[SLOT_START]];
    arena_release(arena, packing.counters, size * sizeof(uint32_t));
}

static void pack_by_slots(Arena *arena, Index *index, const Rows *rows, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        prefetch_row(index, rows, i + LOOKAHEAD, count);
        claim(arena, index, rows, i, count)[SLOT_LENGTH]++;
    }
    uint32_t end = 0;
    for (size_t i = 0, size = slot_size(index); i < index->slot_count; i++) {
        uint32_t *slot = index->slots + i * size;
        end += is_inline(index, slot) ? 0 : slot[SLOT_LENGTH];
        slot[SLOT_START] = end;
    }
    extend_lists(arena, index, end);
    for (size_t i = count; i-- > 0;) {
        prefetch_row(index, rows, i - LOOKAHEAD, count);
        const Value *row = rows_at(rows, i);
        uint32_t *slot = slot_of_row(index, row);
        if (is_inline(index, slot))
            slot[SLOT_START] = row[index->columns[index->key_count]];
        else
            put(index, --slot[SLOT_START], row);
    }
}

static void pack(Arena *arena, Pool *pool, Index *index, const Rows *rows, size_t count)
{
    Interval interval = direct_interval(index, rows, count);
    if (interval.width > 0)
        move_slots(arena, index, interval);
    size_t parts = interval.width > 0 ? count / (2 * (size_t)interval.width) : 0;
    parts = MIN(parts, MIN(pool_size(pool), count / ROWS_PER_PART + 1));
    if (parts > 0)
        pack_in_parts(arena, pool,
                      (Packing){index, {rows->arity, rows->cells, count, count}, .parts = parts});
    else
        pack_by_slots(arena, index, rows, count);
    if (index->sorted)
        pool_run(pool, index->slot_count / SLOTS_PER_PIECE + 1, sort_lists, index);
}

static void append(Arena *arena, Index *index, uint32_t *slot, const Value *row)
{
    uint32_t length = slot[SLOT_LENGTH] & ~LIST_ROOMY;
    if (!(slot[SLOT_LENGTH] & LIST_ROOMY) || !(length & (length - 1))) {
        size_t room = length > 0 ? (size_t)2 << (31 - __builtin_clz(length)) : 1;
        uint32_t start = extend_lists(arena, index, room);
        if (length > 0)
            memcpy(index->lists.items + (size_t)start * index->width, index_list(index, slot).cells,
                   sizeof(Value) * length * index->width);
        slot[SLOT_START] = start;
    }
    put(index, slot[SLOT_START] + length, row);
    if (index->sorted)
        sort_last(index->lists.items + slot[SLOT_START], length);
    slot[SLOT_LENGTH] = (length + 1) | LIST_ROOMY;
}

void index_cover(Arena *arena, Pool *pool, Index *index, const Rows *rows, size_t count)
{
    if (index->covered >= count)
        return;
    if (index->used == 0) {
        pack(arena, pool, index, rows, count);
    } else {
        for (size_t i = index->covered; i < count; i++) {
            prefetch_row(index, rows, i + LOOKAHEAD, count);
            append(arena, index, claim(arena, index, rows, i, count), rows_at(rows, i));
        }
    }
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
