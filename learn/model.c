#include "learn/model.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

double weight_rounded(double weight)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.4g", weight);
    return fabs(weight) < 1e-4 ? 0 : strtod(digits, NULL);
}

void model_add_rule(Model *model, const Clause *clause, Predicate target, size_t right,
                    size_t wrong)
{
    vec_push(model->arena, &model->rules, (LearnedRule){clause, target, right, wrong, NULL});
}

void model_add_mistake(Model *model, Predicate predicate, const Value *row, uint32_t arity,
                       Label label)
{
    Mistake mistake = {predicate, COPY_ARRAY(model->arena, Value, row, arity), label};
    vec_push(model->arena, &model->mistakes, mistake);
}

void model_remark(Model *model, const char *format, ...)
{
    Text text = {.arena = model->arena};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&text, format, arguments);
    va_end(arguments);
    vec_push(model->arena, &model->remarks, text.bytes);
}

void model_set_trace(Model *model, const Trace *trace)
{
    model->trace = (Trace){COPY_ARRAY(model->arena, TracePoint, trace->items, trace->count),
                           trace->count, trace->count};
}

void model_install(const Model *model, Program *program)
{
    model_install_since(model, &(Model){0}, program);
}

void model_install_since(const Model *model, const Model *before, Program *program)
{
    for (size_t i = before->rules.count; i < model->rules.count; i++) {
        const LearnedRule *rule = &model->rules.items[i];
        Clause clause = *rule->clause;
        clause.origin = NULL;
        if (rule->replaces) {
            program_replace_rule(program, rule->replaces, &clause);
        } else {
            clause.learned = true;
            clause.learned_for = rule->target;
            program_add_clause(program, &clause);
        }
    }
    for (size_t i = before->semantics.count; i < model->semantics.count; i++) {
        Semantics semantics = model->semantics.items[i];
        semantics.learned = true;
        program_add_semantics(program, &semantics);
    }
    for (size_t i = before->declarations.count; i < model->declarations.count; i++)
        program_declare(program, model->declarations.items[i]);
}

static bool was_learned_for(void *targets, const Clause *rule)
{
    return rule->learned && ((const bool *)targets)[rule->learned_for];
}

void model_forget(Program *program, const Predicates *targets)
{
    Arena *scratch = arena_new(program_context(program)->scratch);
    size_t count = predicate_count(program_context(program)->symbols);
    bool *marks = NEW_ARRAY(scratch, bool, count);
    for (size_t i = 0; i < targets->count; i++)
        marks[targets->items[i]] = true;
    for (Predicate p = 0; p < count; p++) {
        size_t before = program_definition(program, p)->rules.count;
        program_remove_rules(program, p, was_learned_for, marks);
        const Definition *definition = program_definition(program, p);
        if (definition->semantics && definition->semantics->learned &&
            (marks[p] || definition->rules.count < before))
            program_set_semantics(program, p, definition->written);
    }
    arena_free(scratch);
}

const Model *model_of(const Program *program, Predicate target)
{
    const Globals *globals = program_globals(program);
    for (size_t i = globals->declarations.count; i-- > 0;) {
        if (globals->declarations.items[i].kind != DECLARED_MODEL)
            continue;
        const Model *model = globals->declarations.items[i].payload;
        for (size_t j = 0; j < model->targets.count; j++)
            if (target == NO_PREDICATE || model->targets.items[j] == target)
                return model;
    }
    return NULL;
}
