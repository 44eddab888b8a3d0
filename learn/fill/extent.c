#include "learn/fill/extent.h"

#include "base/hash.h"

#include <math.h>

/* Of instances of a rule that has one more variable than its head. */
static const double MOST_INSTANCES = 3e7;

/* Sets of connected constants, by union and find. */
typedef struct Islands {
    Arena *arena;
    Map places;
    Indices parents, sizes;
} Islands;

static uint32_t island_of(Islands *islands, Value constant)
{
    uint32_t *place = map_at(islands->arena, &islands->places, constant);
    if (*place == NONE) {
        *place = (uint32_t)islands->parents.count;
        vec_push(islands->arena, &islands->parents, *place);
        vec_push(islands->arena, &islands->sizes, 1);
    }
    uint32_t *parents = islands->parents.items, node = *place;
    while (parents[node] != node)
        node = parents[node] = parents[parents[node]];
    return node;
}

static void connect_rows(Islands *islands, const Rows *rows)
{
    for (size_t i = 0; i < rows->count; i++) {
        for (uint32_t j = 1; j < rows->arity; j++) {
            uint32_t a = island_of(islands, rows_at(rows, i)[0]),
                     b = island_of(islands, rows_at(rows, i)[j]);
            if (a == b)
                continue;
            islands->parents.items[b] = a;
            islands->sizes.items[a] += islands->sizes.items[b];
            islands->sizes.items[b] = 0;
        }
    }
}

static double tuples_of(const Islands *islands, uint32_t length)
{
    double total = 0;
    for (size_t i = 0; i < islands->sizes.count; i++)
        total += pow(islands->sizes.items[i], length);
    return total;
}

uint32_t recursion_affordable(Task *task, const Templates *templates)
{
    Islands islands = {.arena = arena_new(task->arena)};
    const Dependencies *dependencies = engine_dependencies(task->engine);
    size_t count = predicate_count(task->context->symbols);
    bool *used = NEW_ARRAY(islands.arena, bool, count);
    for (size_t t = 0; t < templates->count; t++) {
        const Template *template = &templates->items[t];
        for (uint32_t h = 0; h < template->clause->hole_count; h++)
            for (uint32_t c = 0; c < template->domains[h].count; c++)
                used[template->domains[h].candidates[c].predicate] = true;
    }
    sparse_reach(islands.arena, &dependencies->uses, used);
    for (Predicate p = 0; p < count; p++)
        if (used[p])
            connect_rows(&islands, &program_definition(task->program, p)->facts);

    /* With one argument, a predicate has no more atoms than there are constants. */
    uint32_t arity = 2;
    while (arity <= MAX_ARITY && tuples_of(&islands, arity + 1) <= MOST_INSTANCES)
        arity++;
    arena_free(islands.arena);
    return arity;
}
