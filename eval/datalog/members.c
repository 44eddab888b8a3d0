#include "eval/datalog/members.h"

#include "eval/datalog/owners.h"
#include "eval/datalog/survey.h"

/* Bits are chosen while they take no more room than slots would at their emptiest. */
enum { DENSE_BITS_PER_ROW = 256, DENSE_BITS_FREE = 4096 };
/* So many words stay in the nearer caches. */
enum { CACHED_WORDS = 1 << 16 };

/* Sets the box of `next` for `rows` and `more`, and returns its bits. It gives up at `most`. */
static double fit_box(Pool *pool, Members *next, const Members *last, const Rows *rows,
                      const Rows *more, double most)
{
    double bits = 1;
    for (uint32_t i = 0; i < rows->arity && bits <= most; i++) {
        Interval interval = more->count > 0 ? survey_interval(pool, more, i) : last->box[i];
        if (last->dense)
            interval = interval_widen(interval, last->box[i]);
        else if (rows->count > 0)
            interval = interval_union(interval, survey_interval(pool, rows, i));
        next->box[i] =
            i == members_word_column(next, rows->arity) ? interval_of_words(interval) : interval;
        bits *= next->box[i].width;
    }
    return bits;
}

static void set_strides(Members *members, uint32_t arity)
{
    size_t stride = 1;
    for (uint32_t i = 0; i < arity; i++) {
        uint32_t column = (members_word_column(members, arity) + arity - i) % arity;
        members->strides[column] = stride;
        stride *= members->box[column].width;
    }
}

/* A row that is in its place already is not written, since another thread may be reading it. */
static ALWAYS_INLINE void append(Rows *rows, size_t index, const Value *row, uint32_t arity)
{
    Value *place = rows->cells + index * arity;
    for (uint32_t i = 0; i < arity && place != row; i++)
        place[i] = row[i];
}

/* At the start of each group of the `count` rows, asks for the words of that group. */
static ALWAYS_INLINE void prefetch_words(const Members *members, const Value *cells, size_t at,
                                         size_t count, uint32_t arity)
{
    if (at % PREFETCH_GROUP == 0 && members->size > CACHED_WORDS && count > 1)
        for (size_t i = at; i < MIN(at + PREFETCH_GROUP, count); i++)
            members_prefetch(members, members_home(members, cells + i * arity, arity));
}

/* Stops at a row outside the box. Returns how many it has dealt with. */
static ALWAYS_INLINE size_t add_bits(const Members *members, Rows *rows, const Value *cells,
                                     size_t count, uint32_t arity)
{
    const Members bits = *members;
    size_t done = 0, kept = rows->count;
    for (; done < count; done++) {
        prefetch_words(&bits, cells, done, count, arity);
        const Value *row = cells + done * arity;
        size_t position = members_position(&bits, row, MIN(arity, MAX_DENSE_ARITY));
        if (position == SIZE_MAX)
            break;
        uint64_t word = bits.words[position / WORD_BITS], bit = (uint64_t)1 << position % WORD_BITS;
        __atomic_store_n(&bits.words[position / WORD_BITS], word | bit, __ATOMIC_RELAXED);
        append(rows, kept, row, arity);
        kept += !(word & bit);
    }
    rows->count = kept;
    return done;
}

static ALWAYS_INLINE size_t add_slots(const Members *members, Rows *rows, const Value *cells,
                                      size_t count, uint32_t arity)
{
    const Members slots = *members;
    size_t kept = rows->count;
    for (size_t i = 0; i < count; i++) {
        prefetch_words(&slots, cells, i, count, arity);
        const Value *row = cells + i * arity;
        uint64_t *slot = members_slot(&slots, rows, row, arity);
        if (*slot)
            continue;
        *slot = slot_for(row_word(row, arity), kept, arity);
        append(rows, kept++, row, arity);
    }
    rows->count = kept;
    return count;
}

size_t members_add_fitting(const Members *members, Rows *rows, const Value *cells, size_t count)
{
    if (members->dense)
        return BY_ARITY(rows->arity, add_bits, members, rows, cells, count);
    if (rows->count + count > members->limit)
        return 0;
    return BY_ARITY(rows->arity, add_slots, members, rows, cells, count);
}

/* Lays the members out anew, with room for `more`. */
static void rebuild(Arena *arena, Pool *pool, Members *members, Rows *rows, const Rows *more)
{
    size_t known = rows->count, wanted = known + more->count;
    if (wanted > INT32_MAX / 2)
        arena_exhausted();
    Members next = {.turn = members->turn};
    if (rows->arity <= MAX_DENSE_ARITY) {
        double most = (double)(wanted * DENSE_BITS_PER_ROW + DENSE_BITS_FREE);
        double bits = fit_box(pool, &next, members, rows, more, most);
        next.dense = bits <= most;
        next.size = next.dense ? (size_t)bits / WORD_BITS + 1 : 0;
    }
    if (next.dense) {
        set_strides(&next, rows->arity);
    } else {
        next.limit = MAX(wanted, 2 * known) + 8;
        next.size = next.limit * 3 / 2;
    }
    arena_release(arena, members->words, members->size * sizeof(uint64_t));
    *members = next;
    members->words = NEW_ARRAY(arena, uint64_t, next.size);
    /* The rows are distinct, so each is appended where it already is. */
    rows->count = 0;
    if (owners_pay(pool, members, known))
        owners_add(arena, pool, members, rows, rows->cells, known);
    else
        members_add_fitting(members, rows, rows->cells, known);
}

void members_add(Arena *arena, Pool *pool, Members *members, Rows *rows, const Value *cells,
                 size_t count)
{
    size_t done = 0;
    if (members->dense || !owners_pay(pool, members, count))
        done = members_add_fitting(members, rows, cells, count);
    if (done == count)
        return;
    const Rows rest = {rows->arity, (Value *)cells + done * rows->arity, count - done, 0};
    if (members->dense || rows->count + rest.count > members->limit)
        rebuild(arena, pool, members, rows, &rest);
    if (owners_pay(pool, members, rest.count))
        owners_add(arena, pool, members, rows, rest.cells, rest.count);
    else
        members_add_fitting(members, rows, rest.cells, rest.count);
}

void members_turn(Arena *arena, Pool *pool, Members *members, Rows *rows, uint32_t column)
{
    if (members->turn > 0 || column + 1 == rows->arity)
        return;
    members->turn = rows->arity - 1 - column;
    if (members->dense)
        rebuild(arena, pool, members, rows, &(Rows){.arity = rows->arity});
}

static ALWAYS_INLINE size_t sift(const Members *members, const Rows *rows, Value *cells,
                                 size_t count, uint32_t arity)
{
    Rows kept = {.cells = cells};
    for (size_t i = 0; i < count; i++) {
        const Value *row = cells + i * arity;
        prefetch_words(members, cells, i, count, arity);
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

/* Empties a slot, and places anew those after it, whose searches may have passed over it. */
static void vacate(const Members *members, const Rows *rows, uint64_t *slot)
{
    *slot = 0;
    for (size_t at = (size_t)(slot - members->words);
         members->words[at = (at + 1) % members->size];) {
        uint64_t moved = members->words[at];
        const Value narrow[] = {(Value)~moved, (Value)(~moved >> 32)};
        const Value *row = rows->arity <= 2 ? narrow : rows_at(rows, (uint32_t)moved - 1);
        members->words[at] = 0;
        *members_slot(members, rows, row, rows->arity) = moved;
    }
}

void members_pop(Members *members, Rows *rows)
{
    const Value *row = rows_at(rows, rows->count - 1);
    if (members->dense) {
        size_t position = members_position(members, row, rows->arity);
        members->words[position / WORD_BITS] &= ~((uint64_t)1 << position % WORD_BITS);
    } else {
        vacate(members, rows, members_slot(members, rows, row, rows->arity));
    }
    rows->count--;
}
