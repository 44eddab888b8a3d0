/* Where lists are long, threads share out the rows, and each has counters of its own. Otherwise
 * counters would outweigh the rows, and they share out the slots. */
#include "eval/datalog/packing.h"

#include "eval/datalog/slots.h"

enum { SLOTS_PER_PIECE = 1 << 13 };

static bool is_inline(const Index *index, const uint32_t *slot)
{
    return slot[SLOT_LENGTH] == 1 && index->width == 1;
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

/* A counting sort of parts of the rows side by side, each with counters of its own. */
typedef struct RowPacking {
    Index *index;
    Rows rows;
    size_t parts;
    uint32_t *counters; /* for each part and key: how many rows, and later where the next goes */
    bool filling;
} RowPacking;

static void pack_rows(void *data, size_t part, unsigned worker)
{
    const RowPacking *packing = data;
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
static void pack_by_rows(Arena *arena, Pool *pool, RowPacking packing)
{
    Index *index = packing.index;
    size_t size = packing.parts * index->slot_count;
    packing.counters = NEW_ARRAY(arena, uint32_t, size);
    pool_run(pool, packing.parts, pack_rows, &packing);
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
    slots_extend_lists(arena, index, end);
    packing.filling = true;
    pool_run(pool, packing.parts, pack_rows, &packing);
    for (uint32_t *slot = index->slots; slot < index->slots + index->slot_count * SLOT_KEY;
         slot += SLOT_KEY)
        if (is_inline(index, slot))
            slot[SLOT_START] = index->lists.items[slot[SLOT_START]];
    arena_release(arena, packing.counters, size * sizeof(uint32_t));
}

typedef struct SlotPacking {
    const Index *index;
    const Rows *rows;
    size_t parts;
    size_t used[MOST_PARTS];
    size_t starts[MOST_PARTS]; /* first the length of each part's lists, and then their start */
} SlotPacking;

/* Only for a direct index, in which no search leaves the slots of its part. */
static void count_rows(const Index *index, const Rows *rows, Range own)
{
    Group group;
    for (Range rest = {0, rows->count}; slots_next_group(index, rows, own, &rest, &group);)
        for (uint32_t i = 0; i < group.count; i++)
            slot_of_row(index, rows_at(rows, group.numbers[i]))[SLOT_LENGTH]++;
}

static void measure_lists(void *data, size_t part, unsigned worker)
{
    SlotPacking *packing = data;
    const Index index = *packing->index;
    const Range own = range_of_part(index.slot_count, part, packing->parts);
    size_t used = 0, length = 0;
    (void)worker;
    if (index.used == 0)
        count_rows(&index, packing->rows, own);
    for (size_t i = own.from; i < own.to; i++) {
        const uint32_t *slot = index.slots + i * slot_size(&index);
        used += slot[SLOT_LENGTH] > 0;
        length += slot[SLOT_LENGTH] - is_inline(&index, slot);
    }
    packing->used[part] = used;
    packing->starts[part] = length;
}

/* Each list is filled from its start, which moves on meanwhile; `rewind` puts it back. */
static void set_starts(const SlotPacking *packing, size_t part, bool rewind)
{
    const Index index = *packing->index;
    const Range own = range_of_part(index.slot_count, part, packing->parts);
    uint32_t start = (uint32_t)packing->starts[part];
    for (size_t i = own.from; i < own.to; i++) {
        uint32_t *slot = index.slots + i * slot_size(&index), listed = !is_inline(&index, slot);
        slot[SLOT_START] = rewind ? slot[SLOT_START] - listed * slot[SLOT_LENGTH] : start;
        start += listed * slot[SLOT_LENGTH];
    }
}

static void fill_lists(void *data, size_t part, unsigned worker)
{
    const SlotPacking *packing = data;
    const Index index = *packing->index;
    const Rows rows = *packing->rows;
    const Range own = range_of_part(index.slot_count, part, packing->parts);
    Group group;
    (void)worker;
    set_starts(packing, part, false);
    for (Range rest = {0, rows.count}; slots_next_group(&index, &rows, own, &rest, &group);) {
        uint32_t *slots[PREFETCH_GROUP];
        for (uint32_t i = 0; i < group.count; i++) {
            slots[i] = slot_of_row(&index, rows_at(&rows, group.numbers[i]));
            size_t place = slots[i][SLOT_START] & -(uint32_t)!is_inline(&index, slots[i]);
            prefetch(index.lists.items + place * index.width);
        }
        for (uint32_t i = 0; i < group.count; i++) {
            const Value *row = rows_at(&rows, group.numbers[i]);
            if (is_inline(&index, slots[i]))
                slots[i][SLOT_START] = row[index.columns[index.key_count]];
            else
                put(&index, slots[i][SLOT_START]++, row);
        }
    }
    set_starts(packing, part, true);
}

static void claim_rows(Arena *arena, Index *index, const Rows *rows)
{
    Group group;
    for (Range rest = {0, rows->count};
         slots_next_group(index, rows, (Range){0, SIZE_MAX}, &rest, &group);)
        for (uint32_t i = 0; i < group.count; i++)
            slots_claim(arena, index, rows, rows_at(rows, group.numbers[i]))[SLOT_LENGTH]++;
}

static void pack_by_slots(Arena *arena, Pool *pool, Index *index, const Rows *rows)
{
    SlotPacking packing = {
        index, rows, .parts = index->direct ? pool_parts(pool, rows->count, ROWS_PER_PART) : 1};
    if (!index->direct)
        claim_rows(arena, index, rows);
    pool_run(pool, packing.parts, measure_lists, &packing);
    size_t end = 0;
    index->used = 0;
    for (size_t i = 0; i < packing.parts; i++) {
        index->used += packing.used[i];
        end += packing.starts[i];
        packing.starts[i] = end - packing.starts[i];
    }
    slots_extend_lists(arena, index, end);
    pool_run(pool, packing.parts, fill_lists, &packing);
}

void pack_index(Arena *arena, Pool *pool, Index *index, const Rows *rows)
{
    slots_fit(arena, pool, index, rows);
    size_t parts = pool_parts(pool, rows->count, ROWS_PER_PART);
    if (index->direct && rows->count >= 2 * parts * index->slot_count)
        pack_by_rows(arena, pool, (RowPacking){index, *rows, .parts = parts});
    else
        pack_by_slots(arena, pool, index, rows);
    if (index->sorted)
        pool_run(pool, index->slot_count / SLOTS_PER_PIECE + 1, sort_lists, index);
}
