#include "eval/datalog/screen.h"

#include "eval/datalog/regions.h"

typedef struct Screening {
    const Step *scan;
    Rows rows;
    uint64_t *passed;
    size_t parts;
    Arena *arena;
} Screening;

/* Flips the bit of each row that has a match. */
static ALWAYS_INLINE void search_batch(const Screening *screening, Regions regions, uint32_t arity)
{
    const Members members = *regions.members;
    const Rows *rows = &screening->scan[1].probe.relation->rows;
    for (size_t i = 0; i < regions.count; i++) {
        regions_prefetch(&regions, i);
        const Search search = regions.searches[i];
        Value key[arity + 1];
        if (arity > 2)
            gather(key, rows_at(regions.rows, search.number), regions.columns, arity);
        if (*members_seek(&members, rows, key, search.word, arity))
            screening->passed[search.number / WORD_BITS] ^= (uint64_t)1
                                                            << search.number % WORD_BITS;
    }
}

static void screen_part(void *data, size_t part, unsigned worker)
{
    const Screening *screening = data;
    const Step *test = screening->scan + 1;
    const Range words =
        range_of_part(screening->rows.count / WORD_BITS + 1, part, screening->parts);
    (void)worker;
    for (size_t i = words.from; i < words.to; i++)
        screening->passed[i] = test->kind == STEP_ABSENT ? UINT64_MAX : 0;
    Regions regions = {
        &test->probe.relation->members,
        &screening->rows,
        screening->scan->preview,
        test->probe.row.count,
        {0, test->probe.relation->members.size},
        .rest = {words.from * WORD_BITS, MIN(words.to * WORD_BITS, screening->rows.count)}};
    Arena *arena = arena_new(screening->arena);
    regions_start(arena, &regions);
    while (regions_next(&regions))
        BY_ARITY(regions.arity, search_batch, screening, regions);
    arena_free(arena);
}

Slice screen_slice(Join *join, Slice slice)
{
    const Step *scan = join->plan->steps, *test = scan + 1;
    size_t count = slice.to - slice.from;
    if (!scan->preview || (test->kind != STEP_MEMBER && test->kind != STEP_ABSENT) ||
        slice.batches || !regions_pay(&test->probe.relation->members, count))
        return slice;
    Pool *pool = join->context->pool;
    Arena *arena = join_arena(join);
    Screening screening = {scan, rows_between(&slice.relation->rows, slice.from, slice.to),
                           RAW_ARRAY(arena, uint64_t, count / WORD_BITS + 1),
                           pool_parts(pool, count, ROWS_PER_PART), arena};
    pool_run(pool, screening.parts, screen_part, &screening);
    slice.passed = screening.passed;
    slice.screened = slice.from;
    return slice;
}
