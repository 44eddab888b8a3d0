/* The method `fill`: the holes of the user's templates first, then the `?` weights. */
#include "learn/background.h"
#include "learn/counts.h"
#include "learn/examples.h"
#include "learn/fill/completion.h"
#include "learn/fill/labelled.h"
#include "learn/fit.h"
#include "learn/methods/method.h"
#include "parser/print.h"

/* So many targets are learned together, and may call each other; more are taken one by one. */
enum { MOST_TOGETHER = 4 };

static bool learn_labelled(Task *task, const Target *targets, size_t count, Model *model,
                           bool *shaped)
{
    size_t together = count <= MOST_TOGETHER ? count : 1;
    double deadline = task->deadline;
    for (size_t i = 0; i < count && (i == 0 || !task_must_stop(task)); i += together) {
        Templates templates = templates_for(task, &targets[i], together, task->arena);
        Model before = *model;
        *shaped |= templates.count > 0;
        if (deadline > 0)
            task->deadline -=
                (deadline - clock_seconds()) * (double)(count - i - together) / (double)(count - i);
        if (templates.count > 0 && !fill_labelled(task, &targets[i], together, &templates, model))
            return false;
        task->deadline = deadline;
        model_install_since(model, &before, task->program);
    }
    return true;
}

static bool is_unlearned(const Task *task, Predicate predicate)
{
    const Definition *definition = program_definition(task->program, predicate);
    return definition->templates.count > 0 && definition->rules.count == 0 &&
           examples_exist(task->program, predicate, SPLIT_TRAIN, LABEL_POSITIVE) &&
           !task_target(task, predicate);
}

/* With examples of its own a predicate is not invented, so it derives nothing until it is named. */
static void remark_on_unlearned(Task *task, const Target *target, Model *model)
{
    const Symbols *symbols = task->context->symbols;
    const bool *beneath =
        background_beneath(task->engine, target->predicate, &task->using, task->arena);
    for (Predicate p = 0; p < predicate_count(symbols); p++)
        if (beneath[p] && is_unlearned(task, p))
            model_remark(model, "%s uses %s, which has yet to be learned: name both in `learn`",
                         predicate_label(task->arena, symbols, target->predicate),
                         predicate_label(task->arena, symbols, p));
}

static bool has_templates(Task *task, const Target *target)
{
    const bool *beneath =
        background_beneath(task->engine, target->predicate, &task->using, task->arena);
    bool found = task->using.count > 0;
    for (Predicate p = 0; p < predicate_count(task->context->symbols); p++)
        found |= beneath[p] && program_definition(task->program, p)->templates.count > 0;
    return found;
}

/* The option `semantics`, for a target that has only `?` weights to fit. */
static void declare_semantics(Task *task, const Target *target, Model *model)
{
    const Semantics *declared = program_definition(task->program, target->predicate)->semantics;
    SemanticsKind kind = task->settings.semantics;
    if (declared && declared->kind == kind)
        return;
    Semantics semantics = declared ? *declared : (Semantics){.where = task->where};
    semantics.kind = kind;
    semantics.bias = kind == SEMANTICS_LNN;
    semantics.named = COPY_ARRAY(model->arena, Predicate, &target->predicate, 1);
    semantics.count = 1;
    vec_push(model->arena, &model->semantics, semantics);
}

static bool explain_mistakes(Task *task, const Target *targets, size_t count, Model *model)
{
    size_t before = model->mistakes.count;
    task_wind_up(task);
    for (size_t i = 0; i < count; i++)
        if (!list_mistakes(task->engine, &targets[i], task->arena, model))
            return false;
    if (model->mistakes.count == before)
        return true;
    for (size_t i = 0; i < count; i++)
        remark_on_unlearned(task, &targets[i], model);
    if (task_must_stop(task))
        model_remark(model, "the search was cut short; more `seconds` may find better rules");
    else
        model_remark(
            model,
            "if those labels are right, no filling that was tried fits them: look at "
            "`show templates.`, and add a template, a candidate or an invented predicate%s",
            task->settings.rules > 0 ? ", or allow more `rules`" : "");
    if (targets[0].negatives == NEGATIVES_RIVALS)
        model_remark(model, "with no neg examples, all else that a rule derives counts against it");
    if (program_globals(task->program)->constraints.count > 0)
        model_remark(model, "a filling that violates a constraint is ruled out, however it fits");
    return true;
}

static bool learn_by_filling(Task *task, Model *model)
{
    Vec(Target) labelled = {0};
    Vec(Target) unlabelled = {0};
    for (size_t i = 0; i < task->target_count; i++) {
        if (task->targets[i].own_facts)
            vec_push(task->arena, &unlabelled, task->targets[i]);
        else
            vec_push(task->arena, &labelled, task->targets[i]);
    }
    size_t first_rule = model->rules.count;
    bool shaped = false;
    if (!learn_labelled(task, labelled.items, labelled.count, model, &shaped))
        return false;
    Model before = *model;
    if (unlabelled.count > 0 && !fill_completion(task, unlabelled.items, unlabelled.count, model))
        return false;
    for (size_t i = 0; i < task->target_count; i++) {
        if (has_templates(task, &task->targets[i]))
            shaped |= task->targets[i].own_facts;
        else if (task->settings.has_semantics)
            declare_semantics(task, &task->targets[i], model);
    }
    model_install_since(model, &before, task->program);
    before = *model;
    if (!fit_weights(task, model))
        return false;
    model_install_since(model, &before, task->program);
    if (model->rules.count == first_rule && !shaped) {
        report_error(
            task->context, task->where, "%s has no usable template and no `?` weight to fill",
            predicate_label(task->arena, task->context->symbols, task->targets[0].predicate));
        return report_hint(task->context, "write one, or leave the method open to learn without");
    }
    size_t mistakes = model->mistakes.count;
    if (shaped && !explain_mistakes(task, labelled.items, labelled.count, model))
        return false;
    if (model->rules.count == first_rule && unlabelled.count > 0)
        model_remark(model, "no filling of the templates is right more often than by chance");
    else if (model->rules.count == first_rule && model->mistakes.count == mistakes)
        model_remark(model, "the program fits the examples as it is, so no rule was added");
    return true;
}

const Method fill_method = {"fill", "epochs rate rules semantics negatives", learn_by_filling};
