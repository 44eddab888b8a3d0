/* The method `fill`: the holes of the user's templates first, then the `?` weights. */
#include "learn/counts.h"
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

static bool explain_mistakes(Task *task, const Target *targets, size_t count, Model *model)
{
    size_t before = model->mistakes.count;
    task_wind_up(task);
    for (size_t i = 0; i < count; i++)
        if (!list_mistakes(task->engine, &targets[i], task->arena, model))
            return false;
    if (model->mistakes.count == before)
        return true;
    if (task_must_stop(task))
        model_remark(model, "the search was cut short; more `seconds` may find better rules");
    else
        model_remark(
            model,
            "if those labels are right, no filling that was tried fits them: look at "
            "`show templates.`, and add a template, a candidate or an invented predicate%s",
            task->settings.rules > 0 ? ", or allow more `rules`" : "");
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
    model_install_since(model, &before, task->program);
    before = *model;
    if (!fit_weights(task, model))
        return false;
    model_install_since(model, &before, task->program);
    if (model->rules.count == first_rule && !shaped && unlabelled.count == 0) {
        report_error(
            task->context, task->where, "%s has no usable template and no `?` weight to fill",
            predicate_label(task->arena, task->context->symbols, task->targets[0].predicate));
        return report_hint(task->context, "write one, or leave the method open to learn without");
    }
    if (model->rules.count == first_rule)
        model_remark(model, "no filling of the templates is right more often than by chance");
    return !shaped || explain_mistakes(task, labelled.items, labelled.count, model);
}

const Method fill_method = {"fill", "epochs rate rules semantics negatives", learn_by_filling};
