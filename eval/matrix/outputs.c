#include "eval/matrix/outputs.h"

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

const float *network_outputs(Arena *arena, const Ground *ground)
{
    float *scores = NEW_ARRAY(arena, float, ground->atoms.count);
    for (Predicate p = 0; p < ground->tables.count; p++) {
        const Neural *neural = program_definition(ground->program, p)->neural;
        const AtomTable *table = ground_table(ground, p);
        if (neural && table->atoms.count > 0 && !run_network(arena, ground, table, neural, scores))
            return NULL;
    }
    return scores;
}
