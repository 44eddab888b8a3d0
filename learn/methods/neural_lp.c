/* Neural-LP (Yang et al., 2017), and the variant of Tena Cucala et al. (2022) whose extracted rules
 * are faithful: attention over chains of relations, from a controller. See learn/chains/. */
#include "eval/matrix/path_rule.h"
#include "learn/chains/conclude.h"
#include "learn/chains/tuition.h"
#include "learn/counts.h"
#include "learn/methods/method.h"
#include "parser/print.h"

enum { DEFAULT_DEPTH = 3 };

static bool check_task(const Task *task, const char *name)
{
    if (task->using.count > 0) {
        report_error(task->context, task->where, "%s finds its own rules, and takes no templates",
                     name);
        return report_hint(task->context, "leave out `using`, or the method");
    }
    for (size_t i = 0; i < task->target_count; i++) {
        const Target *target = &task->targets[i];
        const char *label = predicate_label(task->arena, task->context->symbols, target->predicate);
        if (target->arity != 2) {
            report_error(task->context, task->where,
                         "%s learns chains between two arguments, so it cannot learn %s", name,
                         label);
            return report_hint(task->context, "learn it with method = perceptron");
        }
        if (target->train[LABEL_POSITIVE].rows.count == 0)
            return report_error(task->context, task->where, "%s needs positive examples of %s",
                                name, label);
    }
    if (task->settings.depth > MAX_HOPS)
        return report_error(task->context, option_find(task->options, "depth")->where,
                            "depth must be from 1 to %d for %s", MAX_HOPS, name);
    return true;
}

static bool list_stated_mistakes(Task *task, Model *model)
{
    bool installed = false;
    for (size_t i = 0; i < task->target_count && !task_must_stop(task); i++) {
        if (task->targets[i].own_facts)
            continue;
        if (!installed)
            model_install(model, task->program);
        installed = true;
        if (!list_mistakes(task->engine, &task->targets[i], task->arena, model))
            return false;
    }
    return true;
}

static bool learn_chains(Task *task, Model *model, const char *name, SemanticsKind kind)
{
    double threshold = -1;
    if (!check_task(task, name) ||
        !option_real(task->context, task->options, "threshold", 0, 1, &threshold))
        return false;
    Quest *quest =
        quest_new(task, kind, task->settings.depth ? task->settings.depth : DEFAULT_DEPTH);
    if (!quest)
        return false;
    if (quest->terrain.signature.hops.count == 0) {
        report_error(task->context, task->where, "there are no binary facts to make chains of");
        return report_hint(task->context, "state some, or load them: load triples from \"...\".");
    }
    if (!quest_train(quest, model))
        return false;
    task_wind_up(task);
    quest_conclude(quest, threshold, model);
    return list_stated_mistakes(task, model);
}

static bool learn_with_sums(Task *task, Model *model)
{
    return learn_chains(task, model, "neural_lp", SEMANTICS_SUM_PRODUCT);
}

static bool learn_with_maxima(Task *task, Model *model)
{
    return learn_chains(task, model, "max_neural_lp", SEMANTICS_MAX_PRODUCT);
}

#define OPTIONS "depth threshold rules epochs rate batch"

const Method neural_lp_method = {"neural_lp", OPTIONS, learn_with_sums};
const Method max_neural_lp_method = {"max_neural_lp", OPTIONS, learn_with_maxima};
