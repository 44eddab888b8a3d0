#include "eval/matrix/variable_order.h"

#include <stdlib.h>

typedef enum VisitKind { ENTER_ATOM, LEAVE_ATOM, ENTER_RULE, LEAVE_RULE } VisitKind;

typedef struct Visit {
    VisitKind kind;
    uint32_t index, height;
    uint32_t position; /* on the stack, so that sorting is stable */
} Visit;

/* The variables of one walk form a list, which starts above `bottom`, a variable of no other use.
 */
typedef struct Walk {
    Arena *arena;
    const Ground *ground;
    const Chances *chances;
    const uint32_t *heights;
    OrderKind kind;
    VariableOrder *order;
    bool *seen;      /* for each atom */
    uint32_t *peaks; /* for each atom that has been left, the cursor at that time; else `bottom` */
    bool *listed;    /* for each variable */
    uint32_t *above; /* for each variable */
    uint32_t bottom;
    uint32_t cursor; /* the next variable goes just above this one */
    Vec(Visit) visits;
} Walk;

VariableOrder *variable_order_new(Arena *arena, const Ground *ground, const Chances *chances,
                                  const uint32_t *heights, OrderKind kind)
{
    uint32_t count = (uint32_t)chances->widths.count;
    VariableOrder *order = NEW(arena, VariableOrder);
    order->levels = NEW_ARRAY(arena, uint32_t, count + 1);
    order->walk = NEW(arena, Walk);
    *order->walk = (Walk){.arena = arena,
                          .ground = ground,
                          .chances = chances,
                          .heights = heights,
                          .kind = kind,
                          .order = order,
                          .seen = NEW_ARRAY(arena, bool, ground->atoms.count),
                          .peaks = RAW_ARRAY(arena, uint32_t, ground->atoms.count),
                          .listed = NEW_ARRAY(arena, bool, count),
                          .above = RAW_ARRAY(arena, uint32_t, count + 1),
                          .bottom = count};
    for (size_t atom = 0; atom < ground->atoms.count; atom++)
        order->walk->peaks[atom] = count;
    return order;
}

static void list_variable(Walk *walk, uint32_t variable)
{
    if (variable == NONE || walk->listed[variable])
        return;
    walk->listed[variable] = true;
    walk->above[variable] = walk->above[walk->cursor];
    walk->above[walk->cursor] = variable;
    if (walk->kind != ORDER_BREADTH_FIRST)
        walk->cursor = variable;
}

/* Whether the atom is new to the walk. */
static bool reach(Walk *walk, uint32_t atom)
{
    if (walk->seen[atom])
        return false;
    walk->seen[atom] = true;
    vec_push(walk->arena, &walk->order->reached, atom);
    list_variable(walk, walk->chances->of_atom[atom].variable);
    return true;
}

static SparseRow rules_of(const Walk *walk, uint32_t atom)
{
    bool given = walk->chances->of_atom[atom].variable != NONE;
    return given ? (SparseRow){0} : sparse_row(&walk->ground->head_matrix, atom);
}

static void reach_all(Walk *walk, SparseRow literals)
{
    for (uint32_t i = 0; i < literals.count; i++)
        reach(walk, ground_literal_atom(literals.columns[i]));
}

/* The cursor stays at the bottom, so what is met later lies lower. */
static void walk_breadth_first(Walk *walk, SparseRow literals)
{
    reach_all(walk, literals);
    for (size_t next = 0; next < walk->order->reached.count; next++) {
        SparseRow rules = rules_of(walk, walk->order->reached.items[next]);
        for (uint32_t i = 0; i < rules.count; i++) {
            list_variable(walk, walk->chances->of_rule[rules.columns[i]].variable);
            reach_all(walk, sparse_row(&walk->ground->program_matrix, rules.columns[i]));
        }
    }
}

static void plan(Walk *walk, VisitKind kind, uint32_t index, uint32_t height)
{
    vec_push(walk->arena, &walk->visits,
             (Visit){kind, index, height, (uint32_t)walk->visits.count});
}

static int compare_visits(const void *first, const void *second)
{
    const Visit *a = first, *b = second;
    if (a->height != b->height)
        return a->height < b->height ? -1 : 1;
    return a->position < b->position ? -1 : 1;
}

/* Of the visits from `first` on, brings the highest to the top of the stack. */
static void sort_visits(Walk *walk, size_t first)
{
    Visit *visits = walk->visits.items;
    for (size_t i = first + 1; i < walk->visits.count; i++)
        if (visits[i].height < visits[i - 1].height) {
            qsort(visits + first, walk->visits.count - first, sizeof *visits, compare_visits);
            return;
        }
}

static void plan_body(Walk *walk, SparseRow literals)
{
    size_t first = walk->visits.count;
    for (uint32_t i = literals.count; i-- > 0;) {
        uint32_t atom = ground_literal_atom(literals.columns[i]), peak = walk->peaks[atom];
        if (!walk->seen[atom])
            plan(walk, ENTER_ATOM, atom, walk->heights[atom]);
        else if (walk->kind == ORDER_INTERLEAVED && peak != walk->bottom &&
                 walk->order->levels[peak] == 0)
            walk->cursor = peak;
    }
    sort_visits(walk, first);
}

static uint32_t rule_height(const Walk *walk, uint32_t rule)
{
    SparseRow body = sparse_row(&walk->ground->program_matrix, rule);
    uint32_t height = 0;
    for (uint32_t i = 0; i < body.count; i++)
        height = MAX(height, walk->heights[ground_literal_atom(body.columns[i])] + 1);
    return height;
}

static void enter_atom(Walk *walk, uint32_t atom)
{
    if (!reach(walk, atom))
        return;
    plan(walk, LEAVE_ATOM, atom, 0);
    size_t first = walk->visits.count;
    SparseRow rules = rules_of(walk, atom);
    for (uint32_t i = rules.count; i-- > 0;)
        plan(walk, ENTER_RULE, rules.columns[i], rule_height(walk, rules.columns[i]));
    sort_visits(walk, first);
}

static void walk_depth_first(Walk *walk, SparseRow literals)
{
    plan_body(walk, literals);
    while (walk->visits.count > 0) {
        Visit visit = walk->visits.items[--walk->visits.count];
        switch (visit.kind) {
        case ENTER_ATOM:
            enter_atom(walk, visit.index);
            break;
        case LEAVE_ATOM:
            walk->peaks[visit.index] = walk->cursor;
            break;
        case ENTER_RULE:
            plan(walk, LEAVE_RULE, visit.index, 0);
            plan_body(walk, sparse_row(&walk->ground->program_matrix, visit.index));
            break;
        case LEAVE_RULE:
            list_variable(walk, walk->chances->of_rule[visit.index].variable);
            break;
        }
    }
}

void variable_order_extend(VariableOrder *order, SparseRow literals)
{
    Walk *walk = order->walk;
    order->reached.count = 0;
    walk->cursor = walk->bottom;
    walk->above[walk->bottom] = NONE;
    if (walk->kind == ORDER_BREADTH_FIRST)
        walk_breadth_first(walk, literals);
    else
        walk_depth_first(walk, literals);
    for (uint32_t next = walk->above[walk->bottom]; next != NONE; next = walk->above[next]) {
        vec_push(walk->arena, &order->variables, next);
        order->levels[next] = (uint32_t)order->variables.count;
    }
}
