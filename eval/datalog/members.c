#include "eval/datalog/members.h"

/* Bits are chosen while they take no more room than slots would at their emptiest. */
enum { DENSE_BITS_PER_ROW = 256, DENSE_BITS_FREE = 4096 };
/* How many rows ahead the memory of a slot is asked for. */
enum { LOOKAHEAD = 16 };

/* Calls an inlined kernel, whose last parameter is the arity, compiled apart for the usual ones. */
#define BY_ARITY(arity, kernel, ...)                                                               \
    ((arity) == 1   ? kernel(__VA_ARGS__, 1)                                                       \
     : (arity) == 2 ? kernel(__VA_ARGS__, 2)                                                       \
     : (arity) == 3 ? kernel(__VA_ARGS__, 3)                                                       \
                    : kernel(__VA_ARGS__, arity))

Interval interval_of_column(const Value *cells, size_t count, uint32_t arity, uint32_t column)
{
    Value low = NO_VALUE, high = 0;
    for (size_t i = 0; i < count; i++) {
        Value value = cells[i * arity + column];
        low = MIN(low, value);
        high = MAX(high, value);
    }
    return (Interval){low, high - low + 1};
}

static Interval interval_between(uint64_t low, uint64_t end)
{
    return (Interval){(Value)low, (uint32_t)MIN(end - low, UINT32_MAX)};
}

static uint64_t interval_end(Interval interval)
{
    return (uint64_t)interval.low + interval.width;
}

Interval interval_union(Interval a, Interval b)
{
    return interval_between(MIN(a.low, b.low), MAX(interval_end(a), interval_end(b)));
}

Interval interval_widen(Interval interval, Interval before)
{
    if (before.width == 0)
        return interval;
    uint32_t spare = interval.width / 4;
    uint64_t low = interval.low < before.low ? interval.low - MIN(interval.low, spare) : before.low;
    uint64_t end = interval_end(interval) > interval_end(before) ? interval_end(interval) + spare
                                                                 : interval_end(before);
    return interval_between(low, MIN(end, NO_VALUE));
}

static Interval interval_of_words(Interval interval)
{
    uint64_t end = (interval_end(interval) + WORD_BITS - 1) / WORD_BITS * WORD_BITS;
    return interval_between((uint64_t)interval.low / WORD_BITS * WORD_BITS, end);
}

/* Sets the box of `next` for `rows` and the `count` more at `cells`, and returns its bits. */
static double fit_box(Members *next, const Members *last, const Rows *rows, const Value *cells,
                      size_t count)
{
    double bits = 1;
    for (uint32_t i = 0; i < rows->arity; i++) {
        Interval interval = interval_of_column(cells, count, rows->arity, i);
        if (rows->count > 0)
            interval = interval_union(interval,
                                      interval_of_column(rows->cells, rows->count, rows->arity, i));
        if (last->dense)
            interval = interval_widen(interval, last->box[i]);
        next->box[i] = i + 1 == rows->arity ? interval_of_words(interval) : interval;
        bits *= next->box[i].width;
    }
    return bits;
}

/* A row that is in its place already is not written, since another thread may be reading it. */
static ALWAYS_INLINE void append(Rows *rows, size_t index, const Value *row, uint32_t arity)
{
    Value *place = rows->cells + index * arity;
    for (uint32_t i = 0; i < arity && place != row; i++)
        place[i] = row[i];
}

/* Stops at a row outside the box. Returns how many it has dealt with. */
static ALWAYS_INLINE size_t add_bits(const Members *members, Rows *rows, const Value *cells,
                                     size_t count, uint32_t arity)
{
    const Members bits = *members;
    size_t done = 0, kept = rows->count;
    for (; done < count; done++, cells += arity) {
        size_t position = members_position(&bits, cells, MIN(arity, MAX_DENSE_ARITY));
        if (position == SIZE_MAX)
            break;
        uint64_t word = bits.words[position / WORD_BITS], bit = (uint64_t)1 << position % WORD_BITS;
        bits.words[position / WORD_BITS] = word | bit;
        append(rows, kept, cells, arity);
        kept += !(word & bit);
    }
    rows->count = kept;
    return done;
}

static ALWAYS_INLINE void prefetch_slot(const Members *members, const Value *row, uint32_t arity)
{
    __builtin_prefetch(&members->words[hash_place(row_hash(row, arity), members->size)]);
}

static ALWAYS_INLINE size_t add_slots(const Members *members, Rows *rows, const Value *cells,
                                      size_t count, uint32_t arity)
{
    const Members slots = *members;
    size_t kept = rows->count;
    for (size_t i = 1; i < MIN(count, LOOKAHEAD); i++)
        prefetch_slot(&slots, cells + i * arity, arity);
    for (size_t i = 0; i < count; i++, cells += arity) {
        if (i + LOOKAHEAD < count)
            prefetch_slot(&slots, cells + LOOKAHEAD * arity, arity);
        uint64_t hash = row_hash(cells, arity);
        uint64_t *slot = members_slot(&slots, rows, cells, arity, hash);
        if (*slot)
            continue;
        append(rows, kept++, cells, arity);
        *slot = arity <= 2 ? ~row_word(cells, arity) : hash << 32 | kept;
    }
    rows->count = kept;
    return count;
}

static size_t add_while_room(const Members *members, Rows *rows, const Value *cells, size_t count)
{
    if (members->dense)
        return BY_ARITY(rows->arity, add_bits, members, rows, cells, count);
    if (rows->count + count > members->limit)
        return 0;
    return BY_ARITY(rows->arity, add_slots, members, rows, cells, count);
}

/* Lays the members out anew, with room for the `count` rows at `cells`. */
static void rebuild(Arena *arena, Members *members, Rows *rows, const Value *cells, size_t count)
{
    size_t known = rows->count, wanted = known + count;
    if (wanted > INT32_MAX / 2)
        arena_exhausted();
    Members next = {0};
    if (rows->arity <= MAX_DENSE_ARITY) {
        double bits = fit_box(&next, members, rows, cells, count);
        next.dense = bits <= (double)(wanted * DENSE_BITS_PER_ROW + DENSE_BITS_FREE);
        next.size = next.dense ? (size_t)bits / WORD_BITS + 1 : 0;
    }
    if (!next.dense) {
        next.limit = MAX(wanted, 2 * known) + 8;
        next.size = next.limit * 3 / 2;
    }
    arena_release(arena, members->words, members->size * sizeof(uint64_t));
    *members = next;
    members->words = NEW_ARRAY(arena, uint64_t, next.size);
    /* The rows are distinct, so each is appended where it already is. */
    rows->count = 0;
    add_while_room(members, rows, rows->cells, known);
}

void members_add(Arena *arena, Members *members, Rows *rows, const Value *cells, size_t count)
{
    size_t done = add_while_room(members, rows, cells, count);
    if (done == count)
        return;
    cells += done * rows->arity;
    rebuild(arena, members, rows, cells, count - done);
    add_while_room(members, rows, cells, count - done);
}

static ALWAYS_INLINE size_t sift(const Members *members, const Rows *rows, Value *cells,
                                 size_t count, uint32_t arity)
{
    Rows kept = {.cells = cells};
    for (size_t i = 0; i < count; i++) {
        const Value *row = cells + i * arity;
        if (!members->dense && i + LOOKAHEAD < count)
            prefetch_slot(members, row + LOOKAHEAD * arity, arity);
        bool known = members_has(members, rows, row, arity);
        append(&kept, kept.count, row, arity);
        kept.count += !known;
    }
    return kept.count;
}

size_t members_sift(const Members *members, const Rows *rows, Value *cells, size_t count)
{
    return members->size > 0 ? BY_ARITY(rows->arity, sift, members, rows, cells, count) : count;
}

/* No probe passes over the slot of the newest row, since all others were placed before it. */
void members_pop(Members *members, Rows *rows)
{
    const Value *row = rows_at(rows, rows->count - 1);
    if (members->dense) {
        size_t position = members_position(members, row, rows->arity);
        members->words[position / WORD_BITS] &= ~((uint64_t)1 << position % WORD_BITS);
    } else {
        *members_slot(members, rows, row, rows->arity, row_hash(row, rows->arity)) = 0;
    }
    rows->count--;
}
