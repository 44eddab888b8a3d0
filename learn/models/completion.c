#include "learn/models/completion.h"

static GroundLiteral always(const Ground *ground)
{
    return ground_literal((uint32_t)ground->atoms.count, false);
}

Completion completion_new(Arena *arena, const Ground *ground)
{
    Completion completion = {ground, (uint32_t)ground->atoms.count + 1,
                             RAW_ARRAY(arena, GroundLiteral, ground->rules.count)};
    if (ground->atoms.count + ground->rules.count >= INT32_MAX)
        arena_exhausted();
    for (size_t rule = 0; rule < ground->rules.count; rule++) {
        SparseRow body = sparse_row(&ground->program_matrix, rule);
        if (body.count > 1)
            completion.bodies[rule] = ground_literal(completion.variable_count++, false);
        else
            completion.bodies[rule] = body.count == 1 ? body.columns[0] : always(ground);
    }
    return completion;
}

typedef struct Writer {
    Arena *arena;
    Solver *solver;
    Indices clause;
} Writer;

/* Makes `whole` equal to the conjunction of `parts`; if it is NONE, makes that conjunction false.
 */
static void define(Writer *writer, GroundLiteral whole, SparseRow parts)
{
    writer->clause.count = 0;
    for (uint32_t i = 0; i < parts.count; i++)
        vec_push(writer->arena, &writer->clause, parts.columns[i] ^ 1);
    if (whole != NONE)
        vec_push(writer->arena, &writer->clause, whole);
    solver_add(writer->solver, writer->clause.items, writer->clause.count);
    for (uint32_t i = 0; whole != NONE && i < parts.count; i++)
        solver_add(writer->solver, (uint32_t[]){whole ^ 1, parts.columns[i]}, 2);
}

void completion_add_to(const Completion *completion, Arena *scratch, Solver *solver)
{
    const Ground *ground = completion->ground;
    Writer writer = {.arena = scratch, .solver = solver};
    define(&writer, always(ground), (SparseRow){0});
    for (size_t rule = 0; rule < ground->rules.count; rule++)
        if (sparse_row(&ground->program_matrix, rule).count > 1)
            define(&writer, completion->bodies[rule], sparse_row(&ground->program_matrix, rule));
    for (size_t constraint = 0; constraint < ground->constraints.count; constraint++)
        define(&writer, NONE, sparse_row(&ground->constraint_matrix, constraint));

    Indices failures = {0}; /* an atom is false where all its bodies are */
    for (uint32_t atom = 0; atom < ground->atoms.count; atom++) {
        SparseRow rules = sparse_row(&ground->head_matrix, atom);
        failures.count = 0;
        for (uint32_t i = 0; i < rules.count; i++)
            vec_push(scratch, &failures, completion->bodies[rules.columns[i]] ^ 1);
        define(&writer, ground_literal(atom, true), (SparseRow){failures.items, rules.count});
    }
}

static bool all_hold(const Truth *truths, SparseRow literals)
{
    for (uint32_t i = 0; i < literals.count; i++)
        if (truths[literals.columns[i]] != TRUTH_TRUE)
            return false;
    return true;
}

size_t completion_faults(const Completion *completion, Truth *truths)
{
    const Ground *ground = completion->ground;
    size_t faults = 0;
    for (uint32_t atom = 0; atom < ground->atoms.count; atom++) {
        SparseRow rules = sparse_row(&ground->head_matrix, atom);
        bool derived = false;
        for (uint32_t i = 0; i < rules.count; i++) {
            bool holds = all_hold(truths, sparse_row(&ground->program_matrix, rules.columns[i]));
            truth_set(truths, completion->bodies[rules.columns[i]], holds);
            derived |= holds;
        }
        faults += derived != (truths[ground_literal(atom, false)] == TRUTH_TRUE);
    }
    for (size_t constraint = 0; constraint < ground->constraints.count; constraint++)
        faults += all_hold(truths, sparse_row(&ground->constraint_matrix, constraint));
    return faults;
}
