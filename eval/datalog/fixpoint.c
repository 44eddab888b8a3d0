#include "eval/datalog/fixpoint.h"

#include "eval/datalog/scout.h"
#include "eval/datalog/selector.h"
#include "eval/datalog/spread.h"

/* A plan is made again for a delta that is this many times what it was made for. */
enum { TOLERATED_GROWTH = 16 };

typedef struct Task {
    Rule rule;
    Table *head;
} Task;

/* A rule as it runs from new rows of one of its atoms, or from nothing. */
struct Reading {
    Task *task;
    const Subgoal *driver;
    Plan *plan;
    Scout *scout; /* of that plan, or NULL */
    Vec(Table *) watched;
};

/* A table outside the fixpoint, and how many of its rows an atom has reckoned with. */
typedef struct Watch {
    Reading *reading;
    Table *table;
    size_t seen;
} Watch;

typedef struct Extremum {
    Selector selector;
    const Literal *aggregate;
    Table *chosen;
} Extremum;

struct Fixpoint {
    Arena *arena;
    Catalog *catalog;
    Vec(Table *) tables;
    Readings seeds; /* rules that read none of the tables, and have not yet run */
    Vec(Watch) watches;
    Vec(Extremum) extrema;
    Table *first_waiting, *last_waiting;
    bool has_news, running;
    bool in_step; /* see fixpoint_advance() */
};

Fixpoint *fixpoint_new(Arena *arena, Catalog *catalog)
{
    Fixpoint *fixpoint = NEW(arena, Fixpoint);
    fixpoint->arena = arena;
    fixpoint->catalog = catalog;
    return fixpoint;
}

Table *fixpoint_add_table(Fixpoint *fixpoint, uint32_t arity)
{
    Table *table = NEW(fixpoint->arena, Table);
    Pool *pool = program_context(fixpoint->catalog->program)->pool;
    table->relation = relation_empty(fixpoint->arena, pool, arity);
    table->fixpoint = fixpoint;
    vec_push(fixpoint->arena, &fixpoint->tables, table);
    return table;
}

void table_watch(Table *table, const Subgoal *subgoal)
{
    Reading *reading = subgoal->watcher;
    if (!reading)
        return;
    for (size_t i = 0; i < reading->watched.count; i++)
        if (reading->watched.items[i] == table)
            return;
    Fixpoint *fixpoint = reading->task->head->fixpoint;
    vec_push(fixpoint->arena, &reading->watched, table);
    vec_push(fixpoint->arena, &fixpoint->watches, (Watch){reading, table, table->relation.visible});
}

static Reading *reading_new(Arena *arena, Task *task, const Subgoal *driver)
{
    Reading *reading = NEW(arena, Reading);
    reading->task = task;
    reading->driver = driver;
    return reading;
}

static void add_reading(Arena *arena, Table *table, Reading *reading)
{
    if (table->first_readings.count > 0 && vec_last(&table->first_readings)->task == reading->task)
        vec_push(arena, &table->later_readings, reading);
    else
        vec_push(arena, &table->first_readings, reading);
}

void fixpoint_add_rule(Fixpoint *fixpoint, Rule rule, Table *head)
{
    Arena *arena = fixpoint->arena;
    Task *task = COPY_ARRAY(arena, Task, (&(Task){rule, head}), 1);
    bool recursive = false;
    for (size_t i = 0; i < rule.body.count; i++) {
        Subgoal *subgoal = &rule.body.items[i];
        Table *table = (Table *)subgoal->relation;
        if (subgoal->literal->kind != LITERAL_ATOM)
            continue;
        subgoal->watcher = reading_new(arena, task, subgoal);
        if (table && table->fixpoint == fixpoint) {
            add_reading(arena, table, subgoal->watcher);
            recursive = true;
        } else if (table) {
            table_watch(table, subgoal);
        }
    }
    if (!recursive)
        vec_push(arena, &fixpoint->seeds, reading_new(arena, task, NULL));
}

void fixpoint_add_extremum(Fixpoint *fixpoint, const Literal *aggregate, Table *candidates,
                           Table *chosen)
{
    const Symbols *symbols = program_context(fixpoint->catalog->program)->symbols;
    int direction = aggregate->aggregate->kind == AGGREGATE_MIN ? -1 : 1;
    Selector selector = selector_new(symbols, &candidates->relation, &chosen->relation, direction);
    vec_push(fixpoint->arena, &fixpoint->extrema, (Extremum){selector, aggregate, chosen});
}

static void enqueue_if_grown(Table *table)
{
    Fixpoint *fixpoint = table->fixpoint;
    if (table->waiting || table->relation.rows.count == table->relation.visible)
        return;
    table->waiting = true;
    table->next_waiting = NULL;
    *(fixpoint->first_waiting ? &fixpoint->last_waiting->next_waiting : &fixpoint->first_waiting) =
        table;
    fixpoint->last_waiting = table;
}

void table_offer(Table *table, const Value *cells, size_t count)
{
    relation_add(&table->relation, cells, count);
    enqueue_if_grown(table);
}

static bool make_plan(Fixpoint *fixpoint, Reading *reading, Slice delta)
{
    const Relation *head = &reading->task->head->relation;
    Request request = {reading->driver, .driving = (double)(delta.to - delta.from), .target = head,
                       .exact = fixpoint->in_step};
    reading->plan = plan_new(fixpoint->arena, fixpoint->catalog, &reading->task->rule, &request);
    reading->scout =
        reading->plan && delta.relation == head ? scout_new(reading->plan, head) : NULL;
    return reading->plan;
}

static bool run_reading(Fixpoint *fixpoint, Reading *reading, Slice delta)
{
    Task *task = reading->task;
    size_t driving = delta.to - delta.from;
    bool planned = reading->plan && plan_is_current(reading->plan) &&
                   (double)driving <= reading->plan->driving * TOLERATED_GROWTH;
    if (!planned && !make_plan(fixpoint, reading, delta))
        return false;
    if (reading->scout && driving <= THIN_ROUND)
        scout_observe(reading->scout, delta.from, delta.to);
    if (!spread_run(reading->plan, delta, (Output){.relation = &task->head->relation}))
        return false;
    enqueue_if_grown(task->head);
    return true;
}

static bool run_readings(Fixpoint *fixpoint, const Readings *readings, Slice delta)
{
    for (size_t i = 0; i < readings->count; i++)
        if (!run_reading(fixpoint, readings->items[i], delta))
            return false;
    return true;
}

/* Where a rule reads the table twice, its first atom meets only the old rows in the second, so
 * that no match is found from both sides. */
static bool take_turn(Fixpoint *fixpoint, Table *table)
{
    Slice delta = {&table->relation, table->relation.visible, .to = table->relation.rows.count};
    if (!run_readings(fixpoint, &table->first_readings, delta))
        return false;
    table->relation.visible = delta.to;
    return run_readings(fixpoint, &table->later_readings, delta);
}

static bool publish_extrema(Fixpoint *fixpoint)
{
    for (size_t i = 0; i < fixpoint->extrema.count; i++)
        if (selector_publish(&fixpoint->extrema.items[i].selector))
            enqueue_if_grown(fixpoint->extrema.items[i].chosen);
    return fixpoint->first_waiting;
}

static bool drain(Fixpoint *fixpoint)
{
    while (fixpoint->first_waiting || publish_extrema(fixpoint)) {
        Table *table = fixpoint->first_waiting;
        fixpoint->first_waiting = table->next_waiting;
        if (!take_turn(fixpoint, table))
            return false;
        table->waiting = false;
        enqueue_if_grown(table);
    }
    return true;
}

/* Takes each table back to when `starts` was its delta. */
static void rewind_tables(Fixpoint *fixpoint, const Slice *starts)
{
    for (size_t i = 0; i < fixpoint->tables.count; i++) {
        Table *table = fixpoint->tables.items[i];
        relation_truncate(&table->relation, starts[i].to);
        table->relation.visible = starts[i].from;
        enqueue_if_grown(table);
        for (size_t k = 0; k < fixpoint->extrema.count; k++)
            if (fixpoint->extrema.items[k].selector.candidates == &table->relation)
                selector_replay(&fixpoint->extrema.items[k].selector, starts[i].from);
    }
}

static bool report_not_monotone(const Fixpoint *fixpoint, const Literal *literal)
{
    Context *context = program_context(fixpoint->catalog->program);
    bool least = literal->aggregate->kind == AGGREGATE_MIN;
    report_error(context, literal->where, "the recursion through this %s is not monotone",
                 least ? "min" : "max");
    return report_hint(context, "a %s value must lead to all that a %s one does, or better",
                       least ? "smaller" : "greater", least ? "greater" : "smaller");
}

static bool drain_with_extrema(Fixpoint *fixpoint)
{
    Arena *scratch = arena_new(fixpoint->arena);
    Slice *starts = RAW_ARRAY(scratch, Slice, fixpoint->tables.count);
    for (size_t i = 0; i < fixpoint->tables.count; i++) {
        const Relation *relation = &fixpoint->tables.items[i]->relation;
        starts[i] = (Slice){relation, relation->visible, .to = relation->rows.count};
    }
    bool done = drain(fixpoint), superseded = false;
    for (size_t i = 0; i < fixpoint->extrema.count; i++)
        superseded |= fixpoint->extrema.items[i].selector.superseded;
    if (done && superseded) {
        rewind_tables(fixpoint, starts);
        done = drain(fixpoint);
    }
    for (size_t i = 0; done && i < fixpoint->extrema.count; i++)
        done = selector_settle(&fixpoint->extrema.items[i].selector) ||
               report_not_monotone(fixpoint, fixpoint->extrema.items[i].aggregate);
    arena_free(scratch);
    return done;
}

/* A table that is filled on demand also grows for other askers. Those rows are no news. */
void fixpoint_expect_news(Fixpoint *fixpoint)
{
    for (size_t i = 0; i < fixpoint->watches.count && !fixpoint->has_news; i++)
        fixpoint->watches.items[i].seen = fixpoint->watches.items[i].table->relation.visible;
    fixpoint->has_news = true;
}

static bool read_news(Fixpoint *fixpoint)
{
    size_t count = fixpoint->watches.count;
    for (size_t i = 0; i < count; i++) {
        Fixpoint *lower = fixpoint->watches.items[i].table->fixpoint;
        if (lower && !fixpoint_solve(lower))
            return false;
    }
    for (size_t i = 0; i < count; i++) {
        Watch watch = fixpoint->watches.items[i];
        Slice news = {&watch.table->relation, watch.seen, .to = watch.table->relation.visible};
        if (news.from < news.to && !run_reading(fixpoint, watch.reading, news))
            return false;
    }
    fixpoint->has_news = false;
    return true;
}

bool fixpoint_solve(Fixpoint *fixpoint)
{
    if (!fixpoint->has_news && !fixpoint->first_waiting && fixpoint->seeds.count == 0)
        return true;
    fixpoint->running = true;
    if (fixpoint->has_news && !read_news(fixpoint))
        return false;
    if (!run_readings(fixpoint, &fixpoint->seeds, (Slice){0}))
        return false;
    fixpoint->seeds.count = 0;
    fixpoint->running = !(fixpoint->extrema.count ? drain_with_extrema(fixpoint) : drain(fixpoint));
    return !fixpoint->running;
}

bool fixpoint_advance(Fixpoint *fixpoint)
{
    Arena *scratch = arena_new(fixpoint->arena);
    Vec(Slice) deltas = {0};
    for (Table *table = fixpoint->first_waiting; table; table = table->next_waiting) {
        Relation *relation = &table->relation;
        vec_push(scratch, &deltas,
                 (Slice){relation, relation->visible, .to = relation->rows.count});
        relation->visible = relation->rows.count;
        table->waiting = false;
    }
    fixpoint->first_waiting = NULL;
    fixpoint->in_step = true;
    bool done = run_readings(fixpoint, &fixpoint->seeds, (Slice){0});
    fixpoint->seeds.count = 0;
    for (size_t i = 0; done && i < deltas.count; i++) {
        const Table *table = (const Table *)deltas.items[i].relation;
        done = run_readings(fixpoint, &table->first_readings, deltas.items[i]) &&
               run_readings(fixpoint, &table->later_readings, deltas.items[i]);
    }
    arena_free(scratch);
    return done;
}

bool fixpoint_is_broken(const Fixpoint *fixpoint)
{
    return fixpoint->running;
}
