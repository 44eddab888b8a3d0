#include "eval/matrix/probability.h"

#include "eval/matrix/worlds.h"
#include "parser/clause.h"

/* A question may take steps in proportion to its ground program, and beyond that a few in a trial
 * of one order of the variables, or many under the order that got furthest. */
enum { STEPS_PER_ENTRY = 32, TRIAL_STEPS = 1 << 18, MOST_STEPS = 1 << 23 };
/* Past so many nodes, a new question starts a new diagram. */
enum { MOST_NODES_KEPT = 1 << 22 };

struct Probability {
    Arena *arena;
    const Ground *ground;
    Code *code;
    Leaves leaves;
    Chances *chances; /* NULL until the first question, as is the next */
    Strata *strata;
    Worlds *worlds; /* or NULL */
    Slots slots;    /* for each node of its diagram; NONE until it is emitted */
    Indices stack;
    Slots operands;
};

Probability *probability_new(Arena *arena, const Ground *ground, Code *code, Leaves leaves)
{
    Probability *probability = NEW(arena, Probability);
    *probability = (Probability){.arena = arena, .ground = ground, .code = code, .leaves = leaves};
    return probability;
}

static bool prepare(Probability *probability)
{
    if (!probability->chances)
        probability->chances = chances_new(probability->arena, probability->ground);
    if (probability->chances && !probability->strata)
        probability->strata =
            strata_new(probability->arena, probability->ground, probability->chances);
    return probability->strata != NULL;
}

static void drop_diagram(Probability *probability)
{
    if (probability->worlds)
        arena_free(probability->worlds->arena);
    probability->worlds = NULL;
    probability->slots.count = 0;
}

static void start_diagram(Probability *probability, OrderKind kind)
{
    drop_diagram(probability);
    probability->worlds = worlds_new(probability->arena, probability->strata, kind);
}

static Node attempt(Probability *probability, SparseRow literals, size_t extra_steps)
{
    const Ground *ground = probability->ground;
    size_t entries = ground->program_matrix.columns.count + ground->rules.count + literals.count;
    return worlds_where(probability->worlds, literals, STEPS_PER_ENTRY * entries + extra_steps);
}

/* A trial would let a small program get away with a diagram of exponential size, which training
 * then runs over and over. So first each order gets no steps to spare. */
static Node compile_tightly(Probability *probability, SparseRow literals)
{
    Node node = NONE;
    bool small =
        probability->ground->program_matrix.columns.count * STEPS_PER_ENTRY < TRIAL_STEPS / 4;
    for (OrderKind kind = 0; small && node == NONE && kind < ORDER_KIND_COUNT; kind++) {
        start_diagram(probability, kind);
        node = attempt(probability, literals, 0);
    }
    return node;
}

/* Tries the diagram that earlier questions have left, and then each order from the start. */
static Node compile(Probability *probability, SparseRow literals)
{
    Node node = NONE;
    if (probability->worlds && diagram_size(probability->worlds->diagram) < MOST_NODES_KEPT)
        node = attempt(probability, literals, MOST_STEPS / 4);
    if (node == NONE)
        node = compile_tightly(probability, literals);
    OrderKind best = ORDER_DEPTH_FIRST;
    size_t furthest = 0;
    for (OrderKind kind = 0; node == NONE && kind < ORDER_KIND_COUNT; kind++) {
        start_diagram(probability, kind);
        node = attempt(probability, literals, TRIAL_STEPS);
        if (probability->worlds->bodies_done > furthest) {
            furthest = probability->worlds->bodies_done;
            best = kind;
        }
    }
    if (node != NONE)
        return node;
    start_diagram(probability, best);
    return attempt(probability, literals, MOST_STEPS);
}

/* The rule at which the last attempt gave up. */
static Location place_of_failure(const Probability *probability)
{
    const Ground *ground = probability->ground;
    uint32_t rule = probability->worlds->last_rule;
    const Clause *clause = rule != NONE ? ground->rules.items[rule].clause : NULL;
    return clause ? clause_source(clause)->where : program_context(ground->program)->working_on;
}

static void report_failure(Probability *probability)
{
    Context *context = program_context(probability->ground->program);
    Location where = place_of_failure(probability);
    drop_diagram(probability);
    if (!context_proceed(context, where))
        return;
    report_error(context, where,
                 "the exact probability needs a decision diagram past the size limit");
    report_hint(context, "a cheaper semantics has no such limit: max_product scores the likeliest "
                         "proof, and sum_product or lukasiewicz add the proofs up");
}

/* Pushes the children that have no slot yet, and returns whether there were any. */
static bool push_children(Probability *probability, Node node)
{
    Runs runs = diagram_runs(probability->worlds->diagram, node);
    size_t before = probability->stack.count;
    for (uint32_t i = 0; i < runs.count; i++)
        if (probability->slots.items[runs.items[i].child] == NONE)
            vec_push(probability->arena, &probability->stack, runs.items[i].child);
    return probability->stack.count > before;
}

/* The sum, over its runs, of the chance of the run times that of its child. */
static Slot emit_node(Probability *probability, Node node)
{
    const Worlds *worlds = probability->worlds;
    uint32_t variable = worlds->order->variables.items[diagram_level(worlds->diagram, node) - 1];
    Runs runs = diagram_runs(worlds->diagram, node);
    Slots *operands = &probability->operands;
    operands->count = 0;
    for (uint32_t i = 0; i < runs.count; i++) {
        Run run = runs.items[i];
        if (run.child == NODE_FALSE)
            continue;
        Slot mass = chances_mass(probability->chances, probability->code, &probability->leaves,
                                 variable, i > 0 ? runs.items[i - 1].end : 0, run.end);
        vec_push(probability->arena, operands, mass);
        vec_push(probability->arena, operands, probability->slots.items[run.child]);
    }
    return code_emit(probability->code, OP_DOT, operands->items, operands->count);
}

static Slot emit(Probability *probability, Node root)
{
    Slots *slots = &probability->slots;
    while (slots->count < diagram_size(probability->worlds->diagram))
        vec_push(probability->arena, slots, NONE);
    slots->items[NODE_FALSE] = SLOT_ZERO;
    slots->items[NODE_TRUE] = SLOT_ONE;

    Indices *stack = &probability->stack;
    stack->count = 0;
    vec_push(probability->arena, stack, root);
    while (stack->count > 0) {
        Node node = vec_last(stack);
        if (slots->items[node] != NONE)
            stack->count--;
        else if (!push_children(probability, node))
            slots->items[node] = emit_node(probability, node);
    }
    return slots->items[root];
}

Slot probability_lower_body(Probability *probability, SparseRow literals)
{
    if (!prepare(probability))
        return NONE;
    Node node = compile(probability, literals);
    if (node != NONE)
        return emit(probability, node);
    report_failure(probability);
    return NONE;
}

Slot probability_lower(Probability *probability, uint32_t atom)
{
    GroundLiteral literal = ground_literal(atom, false);
    return probability_lower_body(probability, (SparseRow){&literal, 1});
}
