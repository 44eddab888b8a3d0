#include "eval/datalog/scout.h"

#include <string.h>

enum {
    SPACING = 128, /* every so many keys is a milestone */
    LONGEST_TRAIL = 8 * SPACING,
    KEYS_PER_WAIT = 32 /* their trails take as long to follow as one round waits */
};

struct Scout {
    Arena *arena;
    const Index *index;
    const Relation *head;
    uint32_t column;  /* of the head, that has the key */
    uint32_t place;   /* in a match, of the next key */
    size_t rounds;    /* thin ones */
    Interval keys;    /* empty until there are trails */
    Range *trails;    /* for each milestone, in `steps`; NULL until they would pay */
    Vec(Value) steps; /* keys */
};

Scout *scout_new(const Plan *plan, const Relation *head)
{
    const Step *scan = plan->steps, *last = plan_last_step(plan);
    if (last->kind != STEP_EMIT || !scan->preview || scan[1].kind != STEP_LOOKUP ||
        scan[1].probe.key.count != 1)
        return NULL;
    const Probe *probe = &scan[1].probe;
    for (uint32_t place = 0; place < probe->outputs.count; place++)
        if (probe->outputs.items[place] == last->registers.items[scan->preview[0]]) {
            Scout scout = {plan->arena, probe->index, head, scan->preview[0], .place = place};
            return COPY_ARRAY(plan->arena, Scout, &scout, 1);
        }
    return NULL;
}

static bool is_milestone(const Scout *scout, Value key)
{
    return (key - scout->keys.low) % SPACING == 0 && key - scout->keys.low < scout->keys.width;
}

static Range *trail_from(const Scout *scout, Value milestone)
{
    return &scout->trails[(milestone - scout->keys.low) / SPACING];
}

typedef struct Walker {
    Value at;
    uint32_t length; /* 0 while it has no trail */
    Value *trail;    /* from its milestone on */
} Walker;

/* A key with several matches leads to the first. */
static void take_step(Scout *scout, Walker *walker, Matches list)
{
    if (list.count > 0 && walker->length < LONGEST_TRAIL) {
        walker->at = walker->trail[walker->length++] = list.cells[scout->place];
        if (!is_milestone(scout, walker->at))
            return;
    }
    size_t start = scout->steps.count;
    vec_reserve(scout->arena, &scout->steps, start + walker->length);
    memcpy(scout->steps.items + start, walker->trail, walker->length * sizeof(Value));
    scout->steps.count += walker->length;
    *trail_from(scout, walker->trail[0]) = (Range){start, scout->steps.count};
    walker->length = 0;
}

/* Returns whether any of them had a trail. */
static bool take_steps(Scout *scout, Walker *walkers)
{
    const uint32_t *slots[PREFETCH_GROUP];
    bool any = false;
    for (size_t i = 0; i < PREFETCH_GROUP; i++)
        prefetch(slots[i] = index_home(scout->index, &walkers[i].at, 1));
    for (size_t i = 0; i < PREFETCH_GROUP; i++) {
        any |= walkers[i].length > 0;
        if (walkers[i].length > 0)
            take_step(scout, &walkers[i], index_list(scout->index, slots[i]));
    }
    return any;
}

/* Trails that merge or circle could be many times the keys, so they have an allowance. */
static void find_trails(Scout *scout)
{
    scout->keys = scout->index->interval;
    scout->trails = NEW_ARRAY(scout->arena, Range, scout->keys.width / SPACING + 1);
    Arena *scratch = arena_new(scout->arena);
    Walker walkers[PREFETCH_GROUP];
    for (size_t i = 0; i < PREFETCH_GROUP; i++)
        walkers[i] = (Walker){.trail = RAW_ARRAY(scratch, Value, LONGEST_TRAIL)};
    size_t next = 0;
    do {
        for (size_t i = 0; i < PREFETCH_GROUP && next < scout->keys.width; i++)
            if (walkers[i].length == 0) {
                walkers[i].at = walkers[i].trail[walkers[i].length++] =
                    scout->keys.low + (Value)next;
                next += SPACING;
            }
    } while (take_steps(scout, walkers) && scout->steps.count < 2 * (size_t)scout->keys.width);
    arena_free(scratch);
}

/* Asks for the slot and the membership of each row that should follow from this one. */
static void prefetch_trail(const Scout *scout, const Value *first)
{
    const Members *members = &scout->head->members;
    const uint32_t arity = scout->head->rows.arity;
    const Range trail = *trail_from(scout, first[scout->column]);
    const Value *steps = scout->steps.items;
    for (size_t i = trail.from; i < trail.to; i++)
        prefetch(index_home(scout->index, &steps[i], 1));
    Value row[arity];
    memcpy(row, first, sizeof row);
    for (size_t i = trail.from; i < trail.to; i++) {
        row[scout->column] = steps[i];
        members_prefetch(members, members_home(members, row, arity));
    }
}

void scout_observe(Scout *scout, size_t from, size_t to)
{
    if (!scout->trails && scout->index->direct &&
        ++scout->rounds * KEYS_PER_WAIT > scout->index->slot_count)
        find_trails(scout);
    for (size_t i = from; i < to; i++) {
        const Value *row = rows_at(&scout->head->rows, i);
        if (is_milestone(scout, row[scout->column]))
            prefetch_trail(scout, row);
    }
}
