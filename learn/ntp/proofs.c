#include "learn/ntp/proofs.h"

#include "parser/clause.h"

struct Proofs {
    Arena *arena;
    const Ground *ground;
    Code *code;
    Leaves leaves;
    uint32_t top_k;
    Best *atoms;
    Slots stack;
};

static void push_all(Proofs *proofs, const Best *best)
{
    for (uint32_t i = 0; i < best->count; i++)
        vec_push(proofs->arena, &proofs->stack, best->slots[i]);
}

/* Starts a list of candidates, after a place for the limit that OP_NEXT_BEST takes. */
static size_t open_list(Proofs *proofs)
{
    vec_push(proofs->arena, &proofs->stack, SLOT_ZERO);
    return proofs->stack.count - 1;
}

static Best close_list(Proofs *proofs, size_t base)
{
    Slot *list = proofs->stack.items + base;
    size_t count = proofs->stack.count - base - 1;
    Best best = {.count = (uint32_t)MIN(count, proofs->top_k)};
    for (uint32_t i = 0; i < best.count; i++)
        list[0] = best.slots[i] = i == 0 ? code_emit(proofs->code, OP_MAX, list + 1, count)
                                         : code_emit(proofs->code, OP_NEXT_BEST, list, count + 1);
    proofs->stack.count = base;
    return best;
}

static Best both(Proofs *proofs, const Best *a, const Best *b)
{
    if (a->count == 1 && a->slots[0] == SLOT_ONE)
        return *b;
    if (b->count == 1 && b->slots[0] == SLOT_ONE)
        return *a;
    size_t base = open_list(proofs);
    for (uint32_t i = 0; i < a->count; i++)
        for (uint32_t j = 0; j < b->count && (i + 1) * (j + 1) <= proofs->top_k; j++)
            vec_push(proofs->arena, &proofs->stack,
                     code_binary(proofs->code, OP_MIN, a->slots[i], b->slots[j]));
    return close_list(proofs, base);
}

static Best of_body(Proofs *proofs, uint32_t rule, uint32_t most)
{
    SparseRow literals = sparse_row(&proofs->ground->program_matrix, rule);
    Best best = {{SLOT_ONE}, 1};
    for (uint32_t i = 0; i < literals.count; i++) {
        Best own = proofs->atoms[ground_literal_atom(literals.columns[i])];
        own.count = MIN(own.count, most);
        if (ground_literal_negated(literals.columns[i]))
            own = (Best){
                {code_unary(proofs->code, OP_NOT, own.count > 0 ? own.slots[0] : SLOT_ZERO)}, 1};
        best = both(proofs, &best, &own);
    }
    return best;
}

/* The proofs by the clause of the first of some rules, which it takes off the row. */
static Best of_path(Proofs *proofs, SparseRow *rules)
{
    const Clause *clause = proofs->ground->rules.items[rules->columns[0]].clause;
    uint32_t instances = 0;
    while (instances < rules->count &&
           proofs->ground->rules.items[rules->columns[instances]].clause == clause)
        instances++;
    /* Where there are instances enough to fill the list, each offers only its best proof. */
    size_t base = open_list(proofs);
    Best last = {0};
    for (uint32_t i = 0; i < instances; i++) {
        last = of_body(proofs, rules->columns[i], instances >= proofs->top_k ? 1 : MOST_PROOFS);
        push_all(proofs, &last);
    }
    *rules = (SparseRow){rules->columns + instances, rules->count - instances};
    Best matches = instances == 1 ? last : close_list(proofs, base);
    proofs->stack.count = base;
    Best weight = {{SLOT_ONE}, 1};
    if (clause && clause->weight.kind != WEIGHT_NONE) {
        Slot slot = proofs->leaves.weight(proofs->leaves.data, clause);
        weight.slots[0] = slot != NONE ? slot : code_constant(proofs->code, clause->weight.value);
    }
    return both(proofs, &weight, &matches);
}

static Best of_atom(Proofs *proofs, uint32_t atom)
{
    SparseRow rules = sparse_row(&proofs->ground->head_matrix, atom);
    size_t base = open_list(proofs), paths = 0;
    Best last = {0};
    for (; rules.count > 0; paths++) {
        last = of_path(proofs, &rules);
        push_all(proofs, &last);
    }
    Best best = paths == 1 ? last : close_list(proofs, base);
    proofs->stack.count = base;
    return best;
}

Proofs *proofs_new(Arena *arena, const Ground *ground, Code *code, Leaves leaves, uint32_t top_k,
                   const Indices *goals)
{
    Proofs *proofs = NEW(arena, Proofs);
    *proofs = (Proofs){arena,  ground, code,
                       leaves, top_k,  .atoms = NEW_ARRAY(arena, Best, ground->atoms.count)};
    Sparse graph = ground_graph(arena, ground);
    Components components = sparse_components(arena, &graph);
    bool *used = NEW_ARRAY(arena, bool, ground->atoms.count);
    for (size_t i = 0; i < goals->count; i++) {
        SparseRow uses = sparse_row(&graph, goals->items[i]);
        for (uint32_t j = 0; j < uses.count; j++)
            used[uses.columns[j]] = true;
    }
    sparse_reach(arena, &graph, used);
    for (size_t i = 0; i < components.members.columns.count; i++) {
        uint32_t atom = components.members.columns.items[i];
        if (used[atom])
            proofs->atoms[atom] = of_atom(proofs, atom);
    }
    return proofs;
}

void proofs_list(Proofs *proofs, uint32_t atom, bool each_path, Slots *out)
{
    SparseRow rules = sparse_row(&proofs->ground->head_matrix, atom);
    while (rules.count > 0) {
        Best best = each_path ? of_path(proofs, &rules) : of_atom(proofs, atom);
        for (uint32_t i = 0; i < best.count; i++)
            vec_push(proofs->arena, out, best.slots[i]);
        rules.count *= each_path;
    }
}
