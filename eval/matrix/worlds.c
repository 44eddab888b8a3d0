#include "eval/matrix/worlds.h"

#include "parser/print.h"

#include <stdlib.h>

static Sparse graph_of_uses(Arena *arena, const Ground *ground, const Chances *chances)
{
    Sparse graph = {0};
    vec_reserve(arena, &graph.ends, ground->atoms.count + 1);
    uint32_t *last_user = NEW_ARRAY(arena, uint32_t, ground->atoms.count); /* plus 1 */
    for (uint32_t atom = 0; atom < ground->atoms.count; atom++) {
        SparseRow rules = sparse_row(&ground->head_matrix, atom);
        for (uint32_t i = 0; chances->of_atom[atom].variable == NONE && i < rules.count; i++) {
            SparseRow body = sparse_row(&ground->program_matrix, rules.columns[i]);
            for (uint32_t j = 0; j < body.count; j++) {
                uint32_t used = ground_literal_atom(body.columns[j]);
                if (last_user[used] != atom + 1)
                    sparse_add(arena, &graph, used);
                last_user[used] = atom + 1;
            }
        }
        sparse_end_row(arena, &graph);
    }
    return graph;
}

static uint32_t *measure_heights(Arena *arena, const Strata *strata)
{
    uint32_t *heights = NEW_ARRAY(arena, uint32_t, strata->ground->atoms.count);
    for (uint32_t i = 0; i < sparse_row_count(&strata->components.members); i++) {
        SparseRow members = sparse_row(&strata->components.members, i);
        uint32_t height = 0;
        for (uint32_t j = 0; j < members.count; j++) {
            SparseRow uses = sparse_row(&strata->uses, members.columns[j]);
            for (uint32_t k = 0; k < uses.count; k++)
                height = MAX(height, heights[uses.columns[k]] + 1);
        }
        for (uint32_t j = 0; j < members.count; j++)
            heights[members.columns[j]] = height;
    }
    return heights;
}

static bool report_negative_cycle(Arena *arena, const Ground *ground, const GroundRule *rule)
{
    Context *context = program_context(ground->program);
    Text atom = {.arena = arena};
    print_fact(&atom, context->symbols, ground->atoms.items[rule->head].predicate,
               ground_row(ground, rule->head));
    report_error(context, rule->clause->where,
                 "%s depends on its own negation, so it has no probability", text_string(&atom));
    return report_hint(context, "`models.` lists the stable models of a program without weights");
}

static bool check_stratified(Arena *arena, const Strata *strata)
{
    const Ground *ground = strata->ground;
    const uint32_t *stratum = strata->components.of;
    for (size_t i = 0; i < ground->rules.count; i++) {
        const GroundRule *rule = &ground->rules.items[i];
        SparseRow body = sparse_row(&ground->program_matrix, i);
        for (uint32_t j = 0; j < body.count; j++)
            if (ground_literal_negated(body.columns[j]) &&
                stratum[ground_literal_atom(body.columns[j])] == stratum[rule->head] &&
                strata->chances->of_atom[rule->head].variable == NONE)
                return report_negative_cycle(arena, ground, rule);
    }
    return true;
}

Strata *strata_new(Arena *arena, const Ground *ground, const Chances *chances)
{
    Strata *strata = NEW(arena, Strata);
    strata->ground = ground;
    strata->chances = chances;
    strata->uses = graph_of_uses(arena, ground, chances);
    strata->users = sparse_transpose(arena, &strata->uses, ground->atoms.count);
    strata->components = sparse_components(arena, &strata->uses);
    strata->heights = measure_heights(arena, strata);
    return check_stratified(arena, strata) ? strata : NULL;
}

Worlds *worlds_new(Arena *parent, const Strata *strata, OrderKind kind)
{
    const Ground *ground = strata->ground;
    Arena *arena = arena_new(parent);
    Worlds *worlds = NEW(arena, Worlds);
    worlds->arena = arena;
    worlds->strata = strata;
    worlds->order = variable_order_new(arena, ground, strata->chances, strata->heights, kind);
    worlds->diagram = diagram_new(arena, &program_context(ground->program)->budget);
    worlds->nodes = NEW_ARRAY(arena, Node, ground->atoms.count);
    worlds->stale = NEW_ARRAY(arena, bool, ground->atoms.count);
    return worlds;
}

static Node node_of_outcome(Worlds *worlds, Outcome outcome)
{
    return diagram_test(worlds->diagram, worlds->order->levels[outcome.variable], outcome.value,
                        worlds->strata->chances->widths.items[outcome.variable]);
}

static Node node_of_body(Worlds *worlds, SparseRow literals, Outcome outcome)
{
    Indices *operands = &worlds->operands;
    size_t base = operands->count;
    vec_reserve(worlds->arena, operands, base + literals.count + 1);
    Node *nodes = operands->items + base;
    uint32_t count = 0;
    for (; count < literals.count; count++) {
        nodes[count] = worlds->nodes[ground_literal_atom(literals.columns[count])];
        if (ground_literal_negated(literals.columns[count]))
            nodes[count] = diagram_not(worlds->diagram, nodes[count]);
    }
    if (outcome.variable != NONE)
        nodes[count++] = node_of_outcome(worlds, outcome);
    return diagram_all(worlds->diagram, nodes, count);
}

static Node node_of_atom(Worlds *worlds, uint32_t atom)
{
    const Ground *ground = worlds->strata->ground;
    const Chances *chances = worlds->strata->chances;
    if (chances->of_atom[atom].variable != NONE)
        return node_of_outcome(worlds, chances->of_atom[atom]);
    SparseRow rules = sparse_row(&ground->head_matrix, atom);
    for (uint32_t i = 0; i < rules.count && !diagram_spent(worlds->diagram); i++) {
        uint32_t rule = rules.columns[i];
        Node body =
            node_of_body(worlds, sparse_row(&ground->program_matrix, rule), chances->of_rule[rule]);
        vec_push(worlds->arena, &worlds->operands, body);
        worlds->bodies_done++;
        worlds->last_rule = rule;
    }
    Node node = diagram_any(worlds->diagram, worlds->operands.items, worlds->operands.count);
    worlds->operands.count = 0;
    return node;
}

static void mark_stale(Worlds *worlds, uint32_t atom)
{
    if (!worlds->stale[atom])
        vec_push(worlds->arena, &worlds->queue, atom);
    worlds->stale[atom] = true;
}

static void mark_users_stale(Worlds *worlds, uint32_t atom)
{
    const uint32_t *stratum = worlds->strata->components.of;
    SparseRow users = sparse_row(&worlds->strata->users, atom);
    for (uint32_t i = 0; i < users.count; i++)
        if (stratum[users.columns[i]] == stratum[atom])
            mark_stale(worlds, users.columns[i]);
}

static void settle_stratum(Worlds *worlds, uint32_t stratum)
{
    SparseRow members = sparse_row(&worlds->strata->components.members, stratum);
    worlds->queue.count = 0;
    for (uint32_t i = 0; i < members.count; i++)
        mark_stale(worlds, members.columns[i]);
    for (size_t next = 0; next < worlds->queue.count && !diagram_spent(worlds->diagram); next++) {
        uint32_t atom = worlds->queue.items[next];
        worlds->stale[atom] = false;
        Node node = node_of_atom(worlds, atom);
        /* An atom that is a cycle of its own adds nothing to itself. */
        if (node != worlds->nodes[atom] && members.count > 1)
            mark_users_stale(worlds, atom);
        worlds->nodes[atom] = node;
    }
}

static int compare_indices(const void *a, const void *b)
{
    uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
    return (x > y) - (x < y);
}

Node worlds_where(Worlds *worlds, SparseRow literals, size_t steps)
{
    diagram_allow(worlds->diagram, steps);
    worlds->bodies_done = 0;
    worlds->last_rule = NONE;
    variable_order_extend(worlds->order, literals);

    /* Whatever reaches one atom of a stratum reaches them all, so these strata are new. */
    uint32_t *strata = worlds->order->reached.items;
    size_t count = worlds->order->reached.count;
    for (size_t i = 0; i < count; i++)
        strata[i] = worlds->strata->components.of[strata[i]];
    if (count > 1)
        qsort(strata, count, sizeof *strata, compare_indices);
    for (size_t i = 0; i < count && !diagram_spent(worlds->diagram); i++)
        if (i == 0 || strata[i] != strata[i - 1])
            settle_stratum(worlds, strata[i]);

    Node node = node_of_body(worlds, literals, (Outcome){NONE, 0});
    return diagram_spent(worlds->diagram) ? NONE : node;
}
