#include "learn/examples.h"

#include "eval/score.h"

static bool gives(const Clause *rule, Predicate predicate, Split split, Label label)
{
    return rule->head.predicate == predicate && rule->split == split && rule->label == label;
}

bool examples_collect(Engine *engine, Predicate predicate, Split split, Label label, Arena *arena,
                      RowSet *out)
{
    const Program *program = engine_program(engine);
    const Clauses *rules = &program_globals(program)->example_rules;
    out->rows.arity = predicate_arity(program_context(program)->symbols, predicate);
    row_set_add_all(arena, out, &program_definition(program, predicate)->examples[split][label]);
    for (size_t i = 0; i < rules->count; i++) {
        if (!gives(rules->items[i], predicate, split, label))
            continue;
        Clause question = *rules->items[i];
        question.kind = CLAUSE_QUESTION;
        question.head.predicate = NO_PREDICATE;
        Rows rows;
        if (!score_violations(engine, &question, arena, &rows))
            return false;
        row_set_add_all(arena, out, &rows);
    }
    return true;
}

bool examples_exist(const Program *program, Predicate predicate, Split split, Label label)
{
    const Clauses *rules = &program_globals(program)->example_rules;
    for (size_t i = 0; i < rules->count; i++)
        if (gives(rules->items[i], predicate, split, label))
            return true;
    return program_definition(program, predicate)->examples[split][label].count > 0;
}

Predicates examples_predicates(Arena *arena, const Program *program, Split split)
{
    Predicates found = {0};
    size_t count = predicate_count(program_context(program)->symbols);
    for (Predicate p = 0; p < count; p++)
        if (examples_exist(program, p, split, LABEL_POSITIVE) ||
            examples_exist(program, p, split, LABEL_NEGATIVE))
            vec_push(arena, &found, p);
    return found;
}
