#include "learn/induction/closures.h"

/* Unions are tried only among a few relations, for their number grows with the square. */
enum { MOST_CLOSURE_ROWS = 200000, MOST_CLOSED = 24, MOST_UNITED = 6 };

typedef struct Walk {
    Arena *arena;
    Probe steps[2];
    const Link *links;
    uint32_t link_count;
    Argument *reached_from; /* for each constant, the latest start that reached it */
    Rows rows;
} Walk;

static void step_from(Walk *walk, Argument start, Argument node)
{
    for (uint32_t i = 0; i < walk->link_count; i++) {
        SparseRow matches = probe_rows(&walk->steps[i], &node);
        for (uint32_t j = 0; j < matches.count; j++) {
            Argument next =
                rows_at(walk->steps[i].rows, matches.columns[j])[!walk->links[i].inverse];
            if (walk->reached_from[next] != start)
                rows_push(walk->arena, &walk->rows, (Argument[]){start, next});
            walk->reached_from[next] = start;
        }
    }
}

/* Breadth first, with the rows as the queue. Returns how many took more than one step. */
static size_t walk_from(Walk *walk, Argument start)
{
    size_t next = walk->rows.count;
    step_from(walk, start, start);
    size_t direct = walk->rows.count;
    for (; next < walk->rows.count; next++)
        step_from(walk, start, rows_at(&walk->rows, next)[1]);
    return walk->rows.count - direct;
}

static void add_closure(Knowledge *knowledge, const Link *links, uint32_t link_count)
{
    Arena *scratch = arena_new(knowledge->arena);
    Walk walk = {.arena = scratch,
                 .links = links,
                 .link_count = link_count,
                 .reached_from = NEW_ARRAY(scratch, Argument, knowledge_limit(knowledge)),
                 .rows.arity = 2};
    for (uint32_t i = 0; i < link_count; i++) {
        Subgoal step = {GOAL_ATOM, links[i].relation, 2, {links[i].inverse, !links[i].inverse}};
        walk.steps[i] = probe_new(knowledge, &step, argument_mask(0));
    }
    uint32_t type = knowledge->extensions.items[links[0].relation].types[0];
    const Indices *starts = &knowledge->types.items[type].members;
    size_t distant = 0;
    for (size_t i = 0; i < starts->count && walk.rows.count <= MOST_CLOSURE_ROWS; i++)
        distant += walk_from(&walk, starts->items[i]);
    if (walk.rows.count <= MOST_CLOSURE_ROWS && 8 * distant > walk.rows.count) {
        uint32_t relation = knowledge_add(knowledge, NO_PREDICATE, 2);
        knowledge_set_rows(knowledge, relation, &walk.rows);
        Extension *closure = &knowledge->extensions.items[relation];
        closure->types[0] = closure->types[1] = type;

        for (; closure->link_count < link_count; closure->link_count++)
            closure->links[closure->link_count] = links[closure->link_count];
    }
    arena_free(scratch);
}

void add_closures(Knowledge *knowledge)
{
    uint32_t closed[MOST_CLOSED], types[MOST_CLOSED], count = 0;
    for (size_t i = knowledge->task->target_count; i < knowledge->extensions.count; i++) {
        const Extension *extension = &knowledge->extensions.items[i];
        if (count < MOST_CLOSED && extension->rows.arity == 2 &&
            extension->rows.count <= MOST_CLOSURE_ROWS &&
            extension->types[0] == extension->types[1]) {
            types[count] = extension->types[0];
            closed[count++] = (uint32_t)i;
        }
    }
    for (uint32_t i = 0; i < count && !task_must_stop(knowledge->task); i++) {
        add_closure(knowledge, &(Link){closed[i], false}, 1);
        for (uint32_t j = 0; count <= MOST_UNITED && j <= i; j++)
            if (types[j] == types[i])
                add_closure(knowledge, (Link[]){{closed[j], false}, {closed[i], j == i}}, 2);
    }
}
