/* Trains networks through the rules that use them, after Takemura and Inoue (2024), along with the
 * `?` weights and the holes of those rules. */
#include "learn/methods/method.h"
#include "learn/network/fit.h"
#include "learn/network/inputs.h"
#include "parser/clause.h"
#include "parser/print.h"

#include <math.h>

enum { MAX_SHIFT = 1024 };

static bool read_regimen(const Task *task, Regimen *regimen)
{
    int loss = LOSS_LIKELIHOOD;
    regimen->shift = NONE;
    bool valid = option_word(task->context, task->options, "loss", LOSS_NAMES, &loss) &&
                 option_count(task->context, task->options, "shift", 0, MAX_SHIFT, &regimen->shift);
    regimen->loss = (Loss)loss;
    return valid;
}

/* The option governs the targets, and what lies between them and the networks and has none. */
static void impose_semantics(Task *task, Program *program, Model *model)
{
    const Dependencies *dependencies = dependencies_new(task->arena, program);
    bool *needed = NEW_ARRAY(task->arena, bool, dependencies->count);
    for (size_t i = 0; i < task->target_count; i++)
        needed[task->targets[i].predicate] = true;
    sparse_reach(task->arena, &dependencies->uses, needed);
    SemanticsKind kind = task->settings.semantics;
    Semantics semantics = {.kind = kind,
                           .bias = kind == SEMANTICS_LNN,
                           .named = RAW_ARRAY(model->arena, Predicate, dependencies->count),
                           .where = task->where};
    for (Predicate p = 0; p < dependencies->count; p++) {
        const Definition *definition = program_definition(program, p);
        bool target = task_target(task, p) != NULL;
        if (needed[p] && !definition->neural &&
            (target || (dependencies->neural[p] && !definition->semantics)))
            semantics.named[semantics.count++] = p;
    }
    if (semantics.count > 0) {
        program_add_semantics(program, &semantics);
        vec_push(model->arena, &model->semantics, semantics);
    }
}

static const char *spell_example(const Task *task, const Exercise *exercise)
{
    Text text = {.arena = task->arena};
    text_puts(&text, exercise->label == LABEL_POSITIVE ? "pos(" : "neg(");
    print_fact(&text, task->context->symbols, exercise->predicate, exercise->row);
    text_putc(&text, ')');
    return text_string(&text);
}

static bool check_course(const Task *task, const Course *course)
{
    Context *context = task->context;
    const char *hint = "has each input a tensor of the network's shape, and can the rules derive "
                       "each answer?";
    if (course->train.count == 0) {
        report_error(context, task->where,
                     "no training example depends on what a network says, so there is nothing to "
                     "learn from");
        return report_hint(context, "%s", hint);
    }
    if (course->hopeless > 0) {
        report_warning(context, task->where,
                       "no network could get %zu of the training examples right, such as %s",
                       course->hopeless, spell_example(task, &course->first_hopeless));
        report_hint(context, "%s", hint);
    }
    return true;
}

static void keep_networks(const Fit *fit, Model *model)
{
    const Symbols *symbols = fit->course.task->context->symbols;
    Networks networks = trainer_networks(fit->trainer, model->arena);
    Text names = {.arena = fit->course.arena};
    for (size_t i = 0; i < networks.count; i++) {
        const Network *network = networks.items[i];
        vec_push(model->arena, &model->declarations,
                 (Declaration){DECLARED_NETWORK, network->name, network});
        text_puts(&names, i > 0 ? ", " : "");
        print_value(&names, symbols, network->name);
    }
    if (networks.count == 0 || model->trace.count == 0)
        return;
    TracePoint last = vec_last(&model->trace);
    model_remark(model, "trained %s on %zu examples for %.3g %s%s; the loss is now about %.2g",
                 text_string(&names), fit->course.train.count, last.epoch,
                 last.epoch == 1 ? "epoch" : "epochs", fit->stopped ? ", stopping early" : "",
                 last.loss);
}

/* Counts, for each weight, the examples whose scores it enters. */
static void keep_weights(const Fit *fit, Model *model)
{
    size_t first = model->rules.count;
    for (size_t i = 0; i < fit->weights.all.count; i++) {
        const Clause *written = fit->weights.all.items[i].clause;
        Clause *fitted = clause_copy(model->arena, written);
        fitted->weight = (Weight){WEIGHT_FITTED, fit->weights.all.items[i].value};
        model_add_rule(model, fitted, fit->course.task->targets->predicate, 0, 0);
        vec_last(&model->rules).replaces = written;
    }
    for (size_t i = 0; i < fit->course.train.count; i++) {
        const Exercise *exercise = &fit->course.train.items[i];
        for (size_t k = 0; k < exercise->circuit->weights.count; k++) {
            LearnedRule *rule =
                &model->rules.items[first + exercise->circuit->weights.items[k].weight];
            rule->right += exercise->label == LABEL_POSITIVE;
            rule->wrong += exercise->label == LABEL_NEGATIVE;
        }
    }
}

static bool learn_networks(Task *task, Model *model)
{
    Regimen regimen;
    if (!read_regimen(task, &regimen))
        return false;
    Program *program = program_fork(task->program, task->arena);
    if (task->settings.has_semantics)
        impose_semantics(task, program, model);
    Fit *fit = fit_new(task, task->arena, program, regimen, task->settings.seed);
    if (!fit || !check_course(task, &fit->course) || !fit_run(fit, model->arena, &model->trace))
        return false;
    keep_weights(fit, model);
    keep_networks(fit, model);
    return true;
}

const Method network_method = {"fill", "epochs rate batch rules semantics negatives loss shift",
                               learn_networks};
