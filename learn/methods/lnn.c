/* The method `lnn`: logical neural networks (Sen, de Carvalho, Riegel and Gray, 2022). With
 * templates it learns their holes and connectives; on a graph without, one LNN-pred over paths. */
#include "learn/counts.h"
#include "learn/fill/completion.h"
#include "learn/lnn/descent.h"
#include "learn/methods/method.h"
#include "learn/paths/weigh.h"
#include "parser/clause.h"
#include "parser/print.h"

/* Appendix A. The paths that enter are those for which the method `paths` finds a use. A weight
 * of -w on a path is one of w on its negation, with w more bias. */
static bool learn_over_paths(const Task *whole, Target *targets, size_t count, LnnLoss loss,
                             Model *model)
{
    Value no = value_of_string(whole->context->symbols, "false");
    Option chains_only = {"constants", term_constant(no), whole->where};
    Task task = *whole;
    task.targets = targets;
    task.target_count = count;
    task.options = &(Options){&chains_only, 1};
    if (task.deadline > 0)
        task.deadline -= (task.deadline - clock_seconds()) / 2;
    Model found = {.arena = arena_new(task.arena)};
    if (!paths_weigh(&task, &found, NULL, true))
        return false;
    task.deadline = whole->deadline;
    bool learned = completion_as_lnn(&task, &found, loss == LNN_MARGIN, model);
    if (task.interrupted)
        interrupt_requested = true;
    return learned;
}

static bool learn_from_templates(Task *task, const Target *target, const Templates *templates,
                                 double alpha, LnnLoss loss, Model *model)
{
    Model before = *model;
    if (!lnn_learn_templates(task, target, templates, alpha, loss, model))
        return false;
    if (target->own_facts)
        return true;
    model_install_since(model, &before, task->program);
    return list_mistakes(task->engine, target, task->arena, model);
}

static bool learn_lnn(Task *task, Model *model)
{
    double alpha = 0;
    int loss = -1;
    if (!option_real(task->context, task->options, "alpha", 0.5, 1, &alpha) ||
        !option_word(task->context, task->options, "loss", LNN_LOSS_NAMES, &loss))
        return false;
    Vec(Target) relations = {0};
    for (size_t i = 0; i < task->target_count && (i == 0 || !task_must_stop(task)); i++) {
        const Target *target = &task->targets[i];
        Templates templates = templates_for(task, target, 1, task->arena);
        if (templates.count == 0 && target->own_facts && target->arity == 2) {
            vec_push(task->arena, &relations, *target);
        } else if (templates.count == 0) {
            report_error(task->context, task->where, "the method lnn needs a template for %s",
                         predicate_label(task->arena, task->context->symbols, target->predicate));
            return report_hint(task->context, "it does without only for the relations of a graph");
        } else if (!learn_from_templates(task, target, &templates, alpha,
                                         loss < 0 ? LNN_CROSS_ENTROPY : (LnnLoss)loss, model)) {
            return false;
        }
    }
    return relations.count == 0 || learn_over_paths(task, relations.items, relations.count,
                                                    loss < 0 ? LNN_MARGIN : (LnnLoss)loss, model);
}

const Method lnn_method = {"lnn", "epochs rate rules depth alpha loss negatives", learn_lnn};
