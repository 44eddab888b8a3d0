#include "learn/induction/stack.h"

#include <string.h>

enum { MOST_LAYERS = 16 };

typedef struct Stacker {
    Arena *arena;
    const Grammar *grammar;
    StackShape shape;
    Stack *stack;
    size_t most_ways;
    uint32_t layers[MOST_LAYERS + 1][MOST_ARGUMENTS + 1]; /* by depth and arity, or NONE */
} Stacker;

/* The children of one perceptron. Its productions exclude each other, so they can share them: the
 * k-th gap of an arity takes the k-th child of that arity, and no rule uses a child twice. */
typedef struct Brood {
    Indices by_arity[MOST_ARGUMENTS + 1];
} Brood;

static uint32_t stack_gap(Stacker *stacker, const Gap *gap, uint32_t depth);

static uint32_t add_perceptron(Stacker *stacker, Perceptron perceptron)
{
    Stack *stack = stacker->stack;
    perceptron.first = stack->way_count;
    stack->way_count += (uint32_t)perceptron.ways.count;
    vec_push(stacker->arena, &stack->perceptrons, perceptron);
    return (uint32_t)stack->perceptrons.count - 1;
}

static void add_terminals(Stacker *stacker, Perceptron *perceptron, const Productions *terminals)
{
    for (size_t i = 0; i < terminals->count; i++)
        vec_push(stacker->arena, &perceptron->ways, (Way){terminals->items[i], NULL});
}

static const uint32_t *children_for(Stacker *stacker, Brood *brood, const Production *production,
                                    uint32_t depth)
{
    uint32_t *children = RAW_ARRAY(stacker->arena, uint32_t, production->gap_count);
    uint32_t taken[MOST_ARGUMENTS + 1] = {0};
    for (uint32_t i = 0; i < production->gap_count; i++) {
        const Gap *gap = &production->gaps[i];
        Indices *shared = &brood->by_arity[gap->arity];
        if (!gap->nests || taken[gap->arity] == shared->count) {
            children[i] = stack_gap(stacker, gap, depth);
            if (gap->nests)
                vec_push(stacker->arena, shared, children[i]);
        }
        if (gap->nests)
            children[i] = shared->items[taken[gap->arity]++];
    }
    return children;
}

static void add_productions(Stacker *stacker, Perceptron *perceptron, uint32_t depth, bool root)
{
    const Productions *productions = &stacker->grammar->productions[perceptron->arity];
    Brood brood = {0};
    for (size_t i = 0; i < productions->count && stacker->stack->way_count <= stacker->most_ways;
         i++) {
        const Production *production = productions->items[i];
        if (production->root_only && !root)
            continue;
        Way way = {production, children_for(stacker, &brood, production, depth - 1)};
        vec_push(stacker->arena, &perceptron->ways, way);
    }
}

static uint32_t layer_at(Stacker *stacker, uint32_t depth, uint32_t arity)
{
    if (stacker->layers[depth][arity] == NONE) {
        Perceptron layer = {.arity = arity};
        add_productions(stacker, &layer, depth, false);
        stacker->layers[depth][arity] = add_perceptron(stacker, layer);
    }
    return stacker->layers[depth][arity];
}

/* In a tree a gap has productions of its own. In layers it attends to all that lie below it. */
static uint32_t stack_gap(Stacker *stacker, const Gap *gap, uint32_t depth)
{
    Perceptron perceptron = {.arity = gap->arity};
    add_terminals(stacker, &perceptron, &gap->terminals);
    if (gap->nests && depth > 0 && stacker->shape == STACK_TREE)
        add_productions(stacker, &perceptron, depth, false);
    for (uint32_t i = 1; gap->nests && i <= depth && stacker->shape == STACK_LAYERS; i++) {
        uint32_t layer = layer_at(stacker, i, gap->arity);
        Way way = {production_identity(stacker->arena, gap->arity),
                   COPY_ARRAY(stacker->arena, uint32_t, &layer, 1)};
        vec_push(stacker->arena, &perceptron.ways, way);
    }
    return add_perceptron(stacker, perceptron);
}

Stack *stack_new(Arena *arena, const Grammar *grammar, StackShape shape, uint32_t arity,
                 uint32_t depth, size_t most_ways)
{
    Stacker stacker = {arena, grammar, shape, NEW(arena, Stack), most_ways, {{0}}};
    memset(stacker.layers, 0xff, sizeof stacker.layers);
    Perceptron root = {.arity = arity};
    if (grammar->open)
        add_terminals(&stacker, &root, &grammar->terminals[arity]);
    add_productions(&stacker, &root, MIN(depth, MOST_LAYERS), true);
    add_perceptron(&stacker, root);
    return stacker.stack->way_count <= most_ways ? stacker.stack : NULL;
}

static bool decode(const Stack *stack, uint32_t index, const float *logits, size_t stride,
                   Sketch *out)
{
    const Perceptron *perceptron = &stack->perceptrons.items[index];
    if (perceptron->ways.count == 0)
        return false;
    const float *own = logits + perceptron->first * stride;
    size_t best = 0;
    for (size_t i = 1; i < perceptron->ways.count; i++)
        if (own[i * stride] > own[best * stride])
            best = i;
    const Way *way = &perceptron->ways.items[best];
    Sketch bodies[MOST_GOALS];
    const Sketch *fillers[MOST_GOALS];
    for (uint32_t i = 0; i < way->production->gap_count; i++) {
        fillers[i] = &bodies[i];
        if (!decode(stack, way->children[i], logits, stride, &bodies[i]))
            return false;
    }
    return production_apply(way->production, fillers, out);
}

bool stack_decode(const Stack *stack, const float *logits, size_t stride, Sketch *out)
{
    return decode(stack, (uint32_t)stack->perceptrons.count - 1, logits, stride, out);
}
