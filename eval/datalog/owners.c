/* The rows are first appended, repeats and all. Each thread then owns a range of the words: it goes
 * through all the rows in order, and enters those that have their home there, so the first of equal
 * rows always wins. Last, the repeats are squeezed out. */
#include "eval/datalog/owners.h"

#include "eval/datalog/regions.h"

#include <string.h>

/* Bits that the cache holds are set as fast as they could be shared out. */
enum { LEAST_SHARED_WORDS = 1 << 20 };

typedef struct Owner {
    Arena *arena;
    uint64_t *repeats; /* a bit for each new row; NULL while there is none */
    Indices strays;    /* rows whose search ran out of the range */
} Owner;

typedef struct Filling {
    Members members;
    Rows rows;
    const Value *cells;
    size_t first, count; /* the new rows */
    size_t parts;
    Owner owners[MOST_PARTS];
    /* For each word of repeats, how many come before it. */
    uint32_t *ranks;
} Filling;

static size_t word_count(const Filling *filling)
{
    return filling->count / WORD_BITS + 1;
}

static void copy_part(void *data, size_t part, unsigned worker)
{
    const Filling *filling = data;
    Range own = range_of_part(filling->count * filling->rows.arity, part, filling->parts);
    (void)worker;
    memcpy(rows_at(&filling->rows, filling->first) + own.from, filling->cells + own.from,
           (own.to - own.from) * sizeof(Value));
}

static void mark_repeat(const Filling *filling, Owner *owner, size_t number)
{
    size_t at = number - filling->first;
    if (!owner->repeats)
        owner->repeats = NEW_ARRAY(owner->arena, uint64_t, word_count(filling));
    owner->repeats[at / WORD_BITS] |= (uint64_t)1 << at % WORD_BITS;
}

static ALWAYS_INLINE void enter_bits(const Filling *filling, Owner *owner, Range own,
                                     uint32_t arity)
{
    const Members members = filling->members;
    const Value *cells = filling->rows.cells;
    for (size_t next = filling->first, end = next + filling->count; next < end;) {
        size_t numbers[PREFETCH_GROUP], positions[PREFETCH_GROUP], count = 0;
        for (; next < end && count < PREFETCH_GROUP; next++) {
            size_t position =
                members_position(&members, cells + next * arity, MIN(arity, MAX_DENSE_ARITY));
            positions[count] = position;
            numbers[count] = next;
            count += range_has(own, position / WORD_BITS);
        }
        for (size_t i = 0; i < count; i++)
            prefetch(&members.words[positions[i] / WORD_BITS]);
        for (size_t i = 0; i < count; i++) {
            uint64_t *word = &members.words[positions[i] / WORD_BITS],
                     bit = (uint64_t)1 << positions[i] % WORD_BITS;
            if (*word & bit)
                mark_repeat(filling, owner, numbers[i]);
            *word |= bit;
        }
    }
}

static ALWAYS_INLINE void enter_batch(const Filling *filling, Owner *owner, Regions regions,
                                      uint32_t arity)
{
    const Rows rows = filling->rows;
    uint64_t *words = filling->members.words;
    for (size_t i = 0; i < regions.count; i++) {
        regions_prefetch(&regions, i);
        const Search search = regions.searches[i];
        const Value *row = rows_at(&rows, search.number);
        size_t at = search.home;
        while (at < regions.own.to && words[at] &&
               !slot_holds(words[at], &rows, row, search.word, arity))
            at++;
        if (at == regions.own.to)
            vec_push(owner->arena, &owner->strays, search.number);
        else if (words[at])
            mark_repeat(filling, owner, search.number);
        else
            words[at] = slot_for(search.word, search.number, arity);
    }
}

static void enter_part(void *data, size_t part, unsigned worker)
{
    Filling *filling = data;
    Owner *owner = &filling->owners[part];
    const Range own = range_of_part(filling->members.size, part, filling->parts);
    const uint32_t arity = filling->rows.arity;
    (void)worker;
    if (filling->members.dense) {
        BY_ARITY(arity, enter_bits, filling, owner, own);
        return;
    }
    Regions regions = {&filling->members,
                       &filling->rows,
                       NULL,
                       arity,
                       own,
                       .rest = {filling->first, filling->first + filling->count}};
    regions_start(owner->arena, &regions);
    while (regions_next(&regions))
        BY_ARITY(arity, enter_batch, filling, owner, regions);
}

static void enter_strays(Filling *filling, Owner *owner)
{
    const Rows *rows = &filling->rows;
    for (size_t i = 0; i < owner->strays.count; i++) {
        uint32_t number = owner->strays.items[i];
        const Value *row = rows_at(rows, number);
        uint64_t *slot = members_slot(&filling->members, rows, row, rows->arity);
        if (*slot)
            mark_repeat(filling, owner, number);
        else
            *slot = slot_for(row_word(row, rows->arity), number, rows->arity);
    }
}

/* Leaves them all with the first owner, and returns whether there are any. */
static bool gather_repeats(Filling *filling)
{
    Owner *first = filling->owners;
    for (const Owner *owner = first + 1; owner < first + filling->parts; owner++) {
        if (!first->repeats)
            first->repeats = owner->repeats;
        for (size_t i = 0; owner->repeats && i < word_count(filling); i++)
            first->repeats[i] |= owner->repeats[i];
    }
    return first->repeats;
}

/* Returns how many it has taken out. */
static ALWAYS_INLINE size_t squeeze(const Filling *filling, uint32_t arity)
{
    Value *cells = rows_at(&filling->rows, filling->first);
    size_t kept = 0;
    for (size_t start = 0; start < filling->count; start += WORD_BITS) {
        uint64_t repeats = filling->owners->repeats[start / WORD_BITS];
        size_t count = MIN(filling->count - start, WORD_BITS);
        filling->ranks[start / WORD_BITS] = (uint32_t)(start - kept);
        if (!repeats) {
            memmove(cells + kept * arity, cells + start * arity, count * arity * sizeof(Value));
            kept += count;
            continue;
        }
        for (size_t i = 0; i < count; i++) {
            memmove(cells + kept * arity, cells + (start + i) * arity, arity * sizeof(Value));
            kept += !(repeats >> i & 1);
        }
    }
    return filling->count - kept;
}

/* The slot of a wide row holds its number, which falls by the repeats before it. */
static void renumber_part(void *data, size_t part, unsigned worker)
{
    const Filling *filling = data;
    const Range own = range_of_part(filling->members.size, part, filling->parts);
    (void)worker;
    for (uint64_t *slot = filling->members.words + own.from; slot < filling->members.words + own.to;
         slot++) {
        if ((uint32_t)*slot <= filling->first)
            continue;
        size_t at = (uint32_t)*slot - 1 - filling->first;
        uint64_t before =
            filling->owners->repeats[at / WORD_BITS] & (((uint64_t)1 << at % WORD_BITS) - 1);
        *slot -= filling->ranks[at / WORD_BITS] + (uint32_t)__builtin_popcountll(before);
    }
}

bool owners_pay(const Pool *pool, const Members *members, size_t count)
{
    if (members->dense)
        return members->size > LEAST_SHARED_WORDS && count >= ROWS_PER_PART;
    return pool_parts(pool, count, ROWS_PER_PART) > 1 || regions_pay(members, count);
}

void owners_add(Arena *arena, Pool *pool, const Members *members, Rows *rows, const Value *cells,
                size_t count)
{
    Arena *scratch = arena_new(arena);
    Filling filling = {*members,    *rows, cells,
                       rows->count, count, .parts = pool_parts(pool, count, ROWS_PER_PART)};
    for (size_t i = 0; i < filling.parts; i++)
        filling.owners[i].arena = arena_new(scratch);
    if (cells != rows_at(rows, rows->count))
        pool_run(pool, filling.parts, copy_part, &filling);
    pool_run(pool, filling.parts, enter_part, &filling);
    for (size_t i = 0; i < filling.parts; i++)
        enter_strays(&filling, &filling.owners[i]);
    if (gather_repeats(&filling)) {
        filling.ranks = RAW_ARRAY(scratch, uint32_t, word_count(&filling));
        count -= BY_ARITY(rows->arity, squeeze, &filling);
        if (!members->dense && rows->arity > 2)
            pool_run(pool, filling.parts, renumber_part, &filling);
    }
    rows->count += count;
    arena_free(scratch);
}
