/* The rows of the first scan are cut into pieces, which threads run in waves. Each piece lists its
 * own output, and the lists are added in order, so the result is that of one thread. */
#include "eval/datalog/spread.h"

#include <string.h>

enum {
    WORK_PER_PIECE = 1 << 13,
    PIECES_PER_THREAD = 6,
    FEWEST_FOR_BATCHES = 64 /* rows */
};

typedef struct Piece {
    Slice slice;
    Rows rows;
    Arena *arena;
    int64_t work;
    size_t emitted;
    Ending ending;
} Piece;

typedef struct Wave {
    Piece *pieces;
    size_t count;
} Wave;

typedef struct Crew {
    Join *leader;
    Join **helpers; /* for each thread */
    Wave running, finished;
    /* Where most rows are repeats, threads sift them out against the relation, which must then
     * stand still. Otherwise one of them adds the last wave's rows while the rest run the next. */
    bool sifting;
} Crew;

static void deliver(const Output *output, Wave *wave)
{
    for (size_t i = 0; i < wave->count; i++) {
        const Rows *rows = &wave->pieces[i].rows;
        if (!output->list) {
            relation_add(output->relation, rows->cells, rows->count);
        } else if (rows->count > 0) {
            rows_reserve(output->arena, output->list, output->list->count + rows->count);
            memcpy(rows_at(output->list, output->list->count), rows->cells,
                   rows->count * rows->arity * sizeof(Value));
            output->list->count += rows->count;
        }
    }
    wave->count = 0;
}

static void run_piece(void *data, size_t index, unsigned worker)
{
    Crew *crew = data;
    if (index == 0) {
        if (!crew->sifting)
            deliver(&crew->leader->output, &crew->finished);
        return;
    }
    Piece *piece = &crew->running.pieces[index - 1];
    Join *join = crew->helpers[worker];
    Rows rows = piece->rows;
    rows.count = 0;
    join->output = (Output){crew->leader->output.relation, &rows, piece->arena, crew->sifting};
    join->emitted = 0;
    int64_t before = join_work(join);
    piece->ending = join_run(join, piece->slice);
    piece->rows = rows;
    piece->work = join_work(join) - before;
    piece->emitted = join->emitted;
}

static Wave wave_new(Arena *arena, size_t size, uint32_t arity)
{
    Wave wave = {NEW_ARRAY(arena, Piece, size), 0};
    for (size_t i = 0; i < size; i++)
        wave.pieces[i] = (Piece){.rows.arity = arity, .arena = arena_new(arena)};
    return wave;
}

static Crew crew_new(Join *leader, Arena *arena, unsigned threads)
{
    const Plan *plan = leader->plan;
    Crew crew = {leader, .helpers = NEW_ARRAY(arena, Join *, threads)};
    for (unsigned i = 0; i < threads; i++)
        crew.helpers[i] = join_helper(leader, arena, i);
    crew.running = wave_new(arena, (size_t)threads * PIECES_PER_THREAD, plan->rule->head.arity);
    crew.finished = wave_new(arena, (size_t)threads * PIECES_PER_THREAD, plan->rule->head.arity);
    for (size_t i = 0; i < plan->inputs.count; i++)
        relation_expect_threads(plan->inputs.items[i].relation, threads);
    if (leader->output.relation)
        relation_expect_threads(leader->output.relation, threads);
    return crew;
}

/* Takes up to `size` from the front. */
static Slice cut(Slice *rest, size_t size)
{
    Slice front = *rest;
    rest->from = front.to = front.from + MIN(size, front.to - front.from);
    return front;
}

/* The size of a piece, given that `size` took so much work. */
static size_t resize(size_t size, int64_t work)
{
    double fitting = (double)size * WORK_PER_PIECE / (double)(work + 1);
    return (size_t)MAX(1, MIN(fitting, WORK_PER_PIECE));
}

/* Runs a wave, and delivers the one before. Returns the work, or -1 if a piece was declined. */
static int64_t run_wave(Crew *crew)
{
    Relation *relation = crew->leader->output.relation;
    size_t pending = 0, emitted = 0, known = relation ? relation->rows.count : 0;
    for (size_t i = 0; i < crew->finished.count; i++) {
        pending += crew->finished.pieces[i].rows.count;
        emitted += crew->finished.pieces[i].emitted;
    }
    /* The scan may be of these very rows, so they must not move under it. */
    if (relation)
        rows_reserve(relation->arena, &relation->rows, known + pending);
    if (crew->sifting)
        deliver(&crew->leader->output, &crew->finished);
    pool_run(crew->leader->context->pool, crew->running.count + 1, run_piece, crew);
    crew->sifting = relation && 4 * (relation->rows.count - known) < emitted;
    int64_t work = 0;
    for (size_t i = 0; i < crew->running.count; i++) {
        if (crew->running.pieces[i].ending != ENDING_DONE)
            return -1;
        work += crew->running.pieces[i].work;
    }
    return work;
}

/* Returns what is left for the main thread. */
static Slice run_waves(Join *leader, Slice rest, size_t size)
{
    Context *context = leader->context;
    unsigned threads = pool_size(context->pool);
    Arena *arena = arena_new(leader->plan->arena);
    Crew crew = crew_new(leader, arena, threads);
    while (rest.from < rest.to && !budget_expired(&context->budget)) {
        size_t start = rest.from;
        Wave *wave = &crew.running;
        while (wave->count < (size_t)threads * PIECES_PER_THREAD && rest.from < rest.to)
            wave->pieces[wave->count++].slice = cut(&rest, size);
        int64_t work = run_wave(&crew);
        if (work < 0) {
            /* The sieves have seen rows that are now thrown away. */
            if (leader->output.relation)
                relation_drop_caches(leader->output.relation);
            rest.from = start;
            break;
        }
        size = MIN(resize(rest.from - start, work), 4 * size);
        Wave spare = crew.finished;
        crew.finished = crew.running;
        crew.running = spare;
    }
    deliver(&leader->output, &crew.finished);
    arena_free(arena);
    return rest;
}

/* Starts alone, and so learns whether there is enough work to share. */
static Ending run_shared(Join *join, Slice rest)
{
    size_t start = rest.from;
    for (size_t size = 1; rest.from < rest.to && join_work(join) < WORK_PER_PIECE; size *= 4) {
        Ending ending = join_run(join, cut(&rest, size));
        if (ending != ENDING_DONE)
            return ending;
    }
    size_t size = resize(rest.from - start, join_work(join));
    if (rest.to - rest.from > 4 * size)
        rest = run_waves(join, rest, size);
    return rest.from < rest.to ? join_run(join, rest) : ENDING_DONE;
}

/* Groups the rows by all but the carried variable, if that leaves few enough groups. */
static Slice form_batches(Join *join, Slice slice)
{
    Plan *plan = join->plan;
    size_t count = slice.to - slice.from;
    if (plan->carried == NONE || count < MAX(plan->fewest_for_batches, FEWEST_FOR_BATCHES))
        return slice;
    Registers columns = plan->steps->probe.outputs;
    Columns key = 0;
    for (uint32_t i = 0; i < columns.count; i++)
        key |= (Columns)(columns.items[i] != plan->carried) << i;
    const Rows rows = {columns.count, rows_at(&slice.relation->rows, slice.from), count, count};
    bool proven = plan->fewest_for_batches == FEWEST_FOR_BATCHES;
    plan->fewest_for_batches = 2 * count;
    if (!proven && 2 * rows_count_keys(&rows, key) > (double)count)
        return slice;
    Index *index = index_new(join_arena(join), key, rows.arity);
    index_cover(join_arena(join), plan->context->pool, index, &rows, count);
    if (2 * index->used <= count)
        plan->fewest_for_batches = FEWEST_FOR_BATCHES;
    return (Slice){slice.relation, 0, index->slot_count, index};
}

static Ending run_plan(Join *join, Slice slice)
{
    const Plan *plan = join->plan;
    if (plan->steps->kind != STEP_SCAN || slice.to - slice.from == 1)
        return join_run(join, slice);
    if (!slice.relation)
        slice = (Slice){plan->steps->probe.relation, 0, plan->steps->probe.relation->visible, NULL};
    slice = form_batches(join, slice);
    const Step *last = plan->steps;
    while (last->kind < STEP_EMIT)
        last++;
    /* A plan that has only one row to give stops at the first. */
    bool divisible = !plan->serial && last->kind == STEP_EMIT && last->back >= 0;
    return divisible && pool_size(plan->context->pool) > 1 ? run_shared(join, slice)
                                                           : join_run(join, slice);
}

bool spread_run(Plan *plan, Slice driver, Output output)
{
    Context *context = plan->context;
    Location outer = context->working_on;
    context->working_on = plan->rule->clause->where;
    Join join;
    join_start(&join, plan, output);
    bool done = join_finish(&join, run_plan(&join, driver));
    context->working_on = outer;
    return done;
}
