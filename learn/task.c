#include "learn/task.h"

#include "learn/examples.h"

bool task_must_stop(const Task *task)
{
    return task->interrupted || budget_expired(&task->context->budget) ||
           (task->deadline > 0 && clock_seconds() > task->deadline);
}

void task_wind_up(Task *task)
{
    if (!task->interrupted)
        task->interrupted = atomic_exchange(&interrupt_requested, false);
}

const Target *task_target(const Task *task, Predicate predicate)
{
    for (size_t i = 0; i < task->target_count; i++)
        if (task->targets[i].predicate == predicate)
            return &task->targets[i];
    return NULL;
}

bool target_knows(const Target *target, const Value *row)
{
    return row_set_find(&target->train[LABEL_POSITIVE], row) != NONE ||
           row_set_find(&target->valid[LABEL_POSITIVE], row) != NONE ||
           row_set_find(&target->facts, row) != NONE;
}

Predicate task_invent(Task *task, Predicate target, uint32_t arity)
{
    Symbols *symbols = task->context->symbols;
    const char *stem = value_text(symbols, predicate_name(symbols, target));
    for (unsigned number = 1;; number++) {
        Value name = value_of_string(symbols, text_format(task->arena, "%s_%u", stem, number));
        Predicate invented = predicate_of(symbols, name, arity);
        const Definition *definition = program_definition(task->program, invented);
        bool taken = definition->facts.count > 0 || definition->rules.count > 0 ||
                     definition->templates.count > 0 || definition->neural ||
                     examples_exist(task->program, invented, SPLIT_TRAIN, LABEL_POSITIVE);
        for (size_t i = 0; i < task->invented.count; i++)
            taken |= task->invented.items[i] == invented;
        if (!taken) {
            vec_push(task->arena, &task->invented, invented);
            return invented;
        }
    }
}
