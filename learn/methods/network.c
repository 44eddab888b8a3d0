/* Trains networks through the rules that use them, after Takemura and Inoue (2024), along with the
 * `?` weights and the holes of those rules. */
#include "learn/methods/method.h"
#include "learn/network/search.h"
#include "parser/print.h"

#include <math.h>

enum { MAX_SHIFT = 1024 };

static const double USUAL_TEMPERATURE = 0.1;

static bool read_regimen(Task *task, Regimen *regimen)
{
    int loss = LOSS_LIKELIHOOD;
    *regimen = (Regimen){.task = task, .shift = NONE, .temperature = USUAL_TEMPERATURE};
    bool valid =
        option_word(task->context, task->options, "loss", LOSS_NAMES, &loss) &&
        option_real(task->context, task->options, "temperature", 0, 100, &regimen->temperature) &&
        option_count(task->context, task->options, "shift", 0, MAX_SHIFT, &regimen->shift);
    regimen->loss = (Loss)loss;
    return valid;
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

static void keep_networks(const Training *training, Model *model)
{
    const Symbols *symbols = training->course.task->context->symbols;
    Networks networks = trainer_networks(training->trainer, model->arena);
    Text names = {.arena = training->course.arena};
    for (size_t i = 0; i < networks.count; i++) {
        const Network *network = networks.items[i];
        vec_push(model->arena, &model->declarations,
                 (Declaration){DECLARED_NETWORK, network->name, network});
        text_puts(&names, i > 0 ? ", " : "");
        print_value(&names, symbols, network->name);
    }
    for (size_t i = 0; i < training->trace.count; i++)
        vec_push(model->arena, &model->trace, training->trace.items[i]);
    if (networks.count == 0 || training->trace.count == 0)
        return;
    TracePoint last = vec_last(&training->trace);
    size_t count = training->course.train.count;
    double epochs = round(last.epoch * 100) / 100;
    model_remark(model, "trained %s on %zu example%s for %.10g epoch%s%s; the last loss was %.2g",
                 text_string(&names), count, count == 1 ? "" : "s", epochs, epochs == 1 ? "" : "s",
                 training->stopped ? ", stopping early" : "", last.loss);
}

static void keep_weights(const Training *training, Model *model)
{
    const Course *course = &training->course;
    Unknown *unknowns = course->unknowns.all.items;
    for (size_t i = 0; i < course->train.count; i++) {
        const Exercise *exercise = &course->train.items[i];
        for (size_t k = 0; k < exercise->circuit->weights.count; k++) {
            Unknown *unknown = &unknowns[exercise->circuit->weights.items[k].unknown];
            unknown->touched = true;
            unknown->reached[exercise->label]++;
        }
    }
    const double *values = trainer_weights(training->trainer, course->arena);
    for (size_t i = 0; i < course->unknowns.all.count; i++)
        unknown_keep(&unknowns[i], values[i], model);
}

static void keep_semantics(Semantics semantics, Model *model)
{
    semantics.named = COPY_ARRAY(model->arena, Predicate, semantics.named, semantics.count);
    if (semantics.count > 0)
        vec_push(model->arena, &model->semantics, semantics);
}

static void keep_mistakes(const Training *training, Model *model)
{
    const Course *course = &training->course;
    const double *scores = training_scores(training);
    for (size_t i = 0; i < course->train.count; i++) {
        const Exercise *exercise = &course->train.items[i];
        if (exercise->predicate != NO_PREDICATE &&
            (scores[i] > 0.5) != (exercise->label == LABEL_POSITIVE))
            model_add_mistake(model, exercise->predicate, exercise->row,
                              predicate_arity(course->task->context->symbols, exercise->predicate),
                              exercise->label);
    }
}

static bool learn_networks(Task *task, Model *model)
{
    Regimen regimen;
    if (!read_regimen(task, &regimen))
        return false;
    Templates templates = templates_for(task, task->targets, task->target_count, task->arena);
    Training *training = templates.count > 0 ? search_rules(&regimen, &templates, model)
                                             : training_new(&regimen, &(Setup){0});
    if (!training || !check_course(task, &training->course) ||
        (templates.count == 0 && !training_run(training)))
        return false;
    keep_semantics(training->semantics, model);
    keep_weights(training, model);
    keep_networks(training, model);
    /* This takes a further pass over the examples, which only rules and reports call for. */
    if (!task_must_stop(task) && (templates.count > 0 || option_find(task->options, "report")))
        keep_mistakes(training, model);
    return true;
}

const Method network_method = {
    "fill", "epochs rate batch rules semantics negatives loss shift temperature", learn_networks};
