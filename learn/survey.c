#include "learn/survey.h"

#include "learn/background.h"
#include "learn/examples.h"
#include "learn/targets.h"

static Task task_of_all(Engine *engine, Arena *arena)
{
    Program *program = engine_program(engine);
    Predicates targets = targets_of_all(program, arena);
    Task task = {.context = program_context(program),
                 .arena = arena,
                 .program = program,
                 .engine = engine,
                 .targets = NEW_ARRAY(arena, Target, targets.count),
                 .target_count = targets.count,
                 .background = background_of(engine, &targets, arena)};
    for (size_t i = 0; i < targets.count; i++) {
        task.targets[i].predicate = targets.items[i];
        task.targets[i].own_facts =
            !examples_exist(program, targets.items[i], SPLIT_TRAIN, LABEL_POSITIVE);
    }
    return task;
}

Templates templates_survey(Engine *engine, Arena *arena)
{
    Task task = task_of_all(engine, arena);
    const Clauses *named = &program_globals(task.program)->named_templates;
    Clauses written = {0};
    for (Predicate p = 0; p < predicate_count(task.context->symbols); p++) {
        const Clauses *own = &program_definition(task.program, p)->templates;
        for (size_t i = 0; i < own->count; i++)
            vec_push(arena, &written, own->items[i]);
    }
    for (size_t i = 0; i < named->count; i++)
        vec_push(arena, &written, named->items[i]);
    return templates_as_written(&task, &written, arena);
}
