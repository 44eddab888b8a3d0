#include "eval/datalog/appending.h"

#include "eval/datalog/slots.h"

#include <string.h>

/* The matches that a thread takes room for at a time. */
enum { PLOT_SIZE = 1 << 10 };

/* Moves the last value of a list to its place. */
static void sort_last(Value *values, uint32_t last)
{
    Value value = values[last];
    for (; last > 0 && values[last - 1] > value; last--)
        values[last] = values[last - 1];
    values[last] = value;
}

/* The room that a list must move to before it takes another row, or 0. */
static ALWAYS_INLINE size_t room_wanted(const uint32_t *slot)
{
    uint32_t length = slot[SLOT_LENGTH] & ~LIST_ROOMY;
    if (slot[SLOT_LENGTH] & LIST_ROOMY && length & (length - 1))
        return 0;
    return length > 0 ? (size_t)2 << (31 - __builtin_clz(length)) : 1;
}

static void move_list(const Index *index, uint32_t *slot, size_t start)
{
    Matches list = index_list(index, slot);
    if (list.count > 0)
        memcpy(index->lists.items + start * index->width, list.cells,
               sizeof(Value) * list.count * index->width);
    slot[SLOT_START] = (uint32_t)start;
}

static ALWAYS_INLINE void append(const Index *index, uint32_t *slot, const Value *row)
{
    uint32_t length = slot[SLOT_LENGTH] & ~LIST_ROOMY;
    put(index, slot[SLOT_START] + length, row);
    if (index->sorted)
        sort_last(index->lists.items + slot[SLOT_START], length);
    slot[SLOT_LENGTH] = (length + 1) | LIST_ROOMY;
}

static void append_alone(Arena *arena, Index *index, const Rows *rows)
{
    Group group;
    for (Range rest = {index->covered, rows->count};
         slots_next_group(index, rows, (Range){0, SIZE_MAX}, &rest, &group);)
        for (uint32_t i = 0; i < group.count; i++) {
            const Value *row = rows_at(rows, group.numbers[i]);
            uint32_t *slot = slot_of_row(index, row);
            if (!slot[SLOT_LENGTH])
                slot = slots_claim(arena, index, rows, row);
            if (room_wanted(slot))
                move_list(index, slot, slots_extend_lists(arena, index, room_wanted(slot)));
            append(index, slot, row);
        }
}

/* A thread that owns some slots of a direct index. The lists cannot grow under the others, so it
 * stops when they are full, and goes on once they have grown. */
typedef struct Part {
    Range rest;     /* of the rows */
    Range plot;     /* of the lists: room that it has taken */
    size_t lacking; /* the room that it stopped for */
    size_t used;    /* slots that were empty */
} Part;

typedef struct Appending {
    const Index *index;
    const Rows *rows;
    atomic_size_t taken; /* of the lists */
    size_t part_count;
    Part parts[MOST_PARTS];
} Appending;

static bool take_plot(Appending *appending, Part *part, size_t room)
{
    size_t size = MAX(room, PLOT_SIZE), start = appending->taken;
    do {
        if (start + size > MIN(appending->index->lists.capacity, UINT32_MAX)) {
            part->lacking = size;
            return false;
        }
    } while (!atomic_compare_exchange_weak(&appending->taken, &start, start + size));
    part->plot = (Range){start, start + size};
    return true;
}

static void append_part(void *data, size_t number, unsigned worker)
{
    Appending *appending = data;
    const Index index = *appending->index;
    const Rows rows = *appending->rows;
    const Range own = range_of_part(index.slot_count, number, appending->part_count);
    Part part = appending->parts[number];
    Group group;
    (void)worker;
    for (part.lacking = 0;
         !part.lacking && slots_next_group(&index, &rows, own, &part.rest, &group);)
        for (uint32_t i = 0; i < group.count; i++) {
            const Value *row = rows_at(&rows, group.numbers[i]);
            uint32_t *slot = slot_of_row(&index, row);
            size_t room = room_wanted(slot);
            if (part.plot.from + room > part.plot.to && !take_plot(appending, &part, room)) {
                part.rest.from = group.numbers[i];
                break;
            }
            part.used += !slot[SLOT_LENGTH];
            if (room > 0)
                move_list(&index, slot, part.plot.from);
            part.plot.from += room;
            append(&index, slot, row);
        }
    appending->parts[number] = part;
}

static void append_in_parts(Arena *arena, Pool *pool, Index *index, const Rows *rows, size_t parts)
{
    Appending appending = {index, rows, .part_count = parts};
    for (size_t i = 0; i < parts; i++)
        appending.parts[i].rest = (Range){index->covered, rows->count};
    for (size_t lacking = rows->count - index->covered; lacking > 0;) {
        appending.taken = slots_extend_lists(arena, index, lacking);
        pool_run(pool, parts, append_part, &appending);
        index->lists.count = appending.taken;
        lacking = 0;
        for (size_t i = 0; i < parts; i++)
            lacking += appending.parts[i].lacking;
    }
    for (size_t i = 0; i < parts; i++)
        index->used += appending.parts[i].used;
}

void append_to_index(Arena *arena, Pool *pool, Index *index, const Rows *rows)
{
    if (index->direct)
        slots_fit(arena, pool, index, rows);
    size_t parts =
        index->direct ? pool_parts(pool, rows->count - index->covered, ROWS_PER_PART / 4) : 1;
    if (parts > 1)
        append_in_parts(arena, pool, index, rows, parts);
    else
        append_alone(arena, index, rows);
}
