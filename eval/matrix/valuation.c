#include "eval/matrix/valuation.h"

#include "eval/vm/machine.h"

typedef struct Outputs {
    Code *code;
    float *scores; /* for each atom; set for those of neural predicates */
} Outputs;

static bool run_network(Arena *arena, const Ground *ground, const AtomTable *table,
                        const Neural *neural, float *scores)
{
    RowSet inputs = {.rows.arity = 1};
    for (size_t i = 0; i < table->atoms.count; i++)
        row_set_add(arena, &inputs, rows_at(&table->rows.rows, i));
    Rows readable = {.arity = 1};
    RowSet wanted = {.rows.arity = 1};
    neural->list_inputs(neural, ground->program, arena, &readable);
    for (size_t i = 0; i < readable.count; i++)
        if (row_set_find(&inputs, rows_at(&readable, i)) != NONE)
            row_set_add(arena, &wanted, rows_at(&readable, i));

    size_t count = wanted.rows.count;
    float *outputs = RAW_ARRAY(arena, float, count * neural->class_count);
    if (count > 0 &&
        !neural->predict(neural, ground->program, arena, wanted.rows.cells, count, outputs))
        return false;
    for (size_t i = 0; i < count; i++) {
        for (uint32_t k = 0; k < neural->class_count; k++) {
            Value row[] = {wanted.rows.cells[i], neural->classes[k]};
            uint32_t index = row_set_find(&table->rows, row);
            if (index != NONE)
                scores[table->atoms.items[index]] = outputs[i * neural->class_count + k];
        }
    }
    return true;
}

static Slot output_slot(void *data, uint32_t atom)
{
    const Outputs *outputs = data;
    return code_constant(outputs->code, outputs->scores[atom]);
}

Lowering *valuation_lower(Arena *arena, const Ground *ground, Code *code)
{
    Outputs *outputs = NEW(arena, Outputs);
    *outputs = (Outputs){code, NEW_ARRAY(arena, float, ground->atoms.count)};
    for (Predicate p = 0; p < ground->tables.count; p++) {
        const Neural *neural = program_definition(ground->program, p)->neural;
        const AtomTable *table = ground_table(ground, p);
        if (neural && table->atoms.count > 0 &&
            !run_network(arena, ground, table, neural, outputs->scores))
            return NULL;
    }
    LowerOptions options = {.leaves = {.data = outputs, .atom = output_slot}};
    return lower_ground(arena, ground, code, &options);
}

const double *valuation_run(Context *context, Arena *arena, const Code *code)
{
    Machine *machine = machine_new(arena, code, &exact_kernels);
    machine->budget = &context->budget;
    if (machine_forward(machine))
        return machine_exact(machine, 0);
    if (context_proceed(context, machine->unsettled->where)) {
        report_error(context, machine->unsettled->where,
                     "the scores of this recursive rule do not converge");
        report_hint(context, "bound the recursion: semantics ... with steps = 3.");
    }
    return NULL;
}
