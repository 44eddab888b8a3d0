#include "eval/matrix/ground.h"

Ground *ground_new(Arena *arena, const Program *program, const Dependencies *dependencies)
{
    Ground *ground = NEW(arena, Ground);
    ground->arena = arena;
    ground->program = program;
    ground->dependencies = dependencies;
    return ground;
}

uint32_t ground_atom(Ground *ground, Predicate predicate, const Value *row)
{
    while (ground->tables.count <= predicate) {
        const Symbols *symbols = program_context(ground->program)->symbols;
        uint32_t arity = predicate_arity(symbols, (Predicate)ground->tables.count);
        vec_push(ground->arena, &ground->tables, (AtomTable){.rows.rows.arity = arity});
    }
    AtomTable *table = &ground->tables.items[predicate];
    uint32_t index = row_set_add(ground->arena, &table->rows, row);
    if (index == table->atoms.count) {
        if (ground->atoms.count >= INT32_MAX)
            arena_exhausted();
        vec_push(ground->arena, &table->atoms, (uint32_t)ground->atoms.count);
        vec_push(ground->arena, &ground->atoms, (GroundAtom){predicate, index});
    }
    return table->atoms.items[index];
}

const AtomTable *ground_table(const Ground *ground, Predicate predicate)
{
    static const AtomTable empty;
    return predicate < ground->tables.count ? &ground->tables.items[predicate] : &empty;
}

uint32_t ground_find(const Ground *ground, Predicate predicate, const Value *row)
{
    const AtomTable *table = ground_table(ground, predicate);
    uint32_t index = row_set_find(&table->rows, row);
    return index < table->atoms.count ? table->atoms.items[index] : NONE;
}

const Value *ground_row(const Ground *ground, uint32_t atom)
{
    GroundAtom found = ground->atoms.items[atom];
    return rows_at(&ground->tables.items[found.predicate].rows.rows, found.index);
}

void ground_add(Ground *ground, const Clause *clause, uint32_t head, const GroundLiteral *literals,
                size_t count, const Value *bindings)
{
    GroundRule rule = {clause, head, bindings ? (uint32_t)ground->bindings.count : NONE};
    if (ground->bindings.count >= INT32_MAX)
        arena_exhausted();
    for (uint32_t i = 0; bindings && i < clause->variable_count; i++)
        vec_push(ground->arena, &ground->bindings, bindings[i]);
    Sparse *matrix = head == NONE ? &ground->constraint_matrix : &ground->program_matrix;
    for (size_t i = 0; i < count; i++)
        sparse_add(ground->arena, matrix, literals[i]);
    sparse_end_row(ground->arena, matrix);
    if (head == NONE)
        vec_push(ground->arena, &ground->constraints, rule);
    else
        vec_push(ground->arena, &ground->rules, rule);
}

const Value *ground_bindings(const Ground *ground, const GroundRule *rule)
{
    return rule->bindings < ground->bindings.count ? ground->bindings.items + rule->bindings : NULL;
}

void ground_finish(Ground *ground)
{
    size_t count = ground->rules.count;
    uint32_t *heads = RAW_ARRAY(ground->arena, uint32_t, count);
    for (size_t i = 0; i < count; i++)
        heads[i] = ground->rules.items[i].head;
    ground->head_matrix = sparse_group(ground->arena, heads, count, ground->atoms.count);
    arena_release(ground->arena, heads, count * sizeof *heads);
}

Sparse ground_graph(Arena *arena, const Ground *ground)
{
    Sparse graph = {0};
    vec_reserve(arena, &graph.columns, ground->program_matrix.columns.count);
    for (uint32_t atom = 0; atom < ground->atoms.count; atom++) {
        SparseRow rules = sparse_row(&ground->head_matrix, atom);
        for (uint32_t i = 0; i < rules.count; i++) {
            SparseRow body = sparse_row(&ground->program_matrix, rules.columns[i]);
            for (uint32_t j = 0; j < body.count; j++)
                sparse_add(arena, &graph, ground_literal_atom(body.columns[j]));
        }
        sparse_end_row(arena, &graph);
    }
    return graph;
}

const Semantics *ground_semantics(const Ground *ground, uint32_t atom)
{
    return semantics_of(ground->program, ground->dependencies, ground->atoms.items[atom].predicate);
}

const Neural *ground_neural(const Ground *ground, uint32_t atom)
{
    return program_definition(ground->program, ground->atoms.items[atom].predicate)->neural;
}
