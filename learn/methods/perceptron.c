/* The method `perceptron`: learns programs with no template. This file reads its options and deals
 * out the targets; the work is done in learn/induction/. */
#include "learn/bias.h"
#include "learn/induction/graph.h"
#include "learn/induction/joint.h"
#include "learn/induction/separate.h"
#include "learn/methods/method.h"
#include "parser/print.h"

enum { DEFAULT_EPOCHS = 40, DEFAULT_VARIABLES = 10 };

static const double default_rate = 0.3;

static uint32_t limit(uint32_t wanted, uint32_t most)
{
    return wanted > 0 ? MIN(wanted, most) : most;
}

static Bounds default_bounds(const Task *task)
{
    const Bias *bias = bias_of(task->program);
    Bounds bounds = {MOST_RULES, MOST_GOALS, DEFAULT_VARIABLES, true, true, false, false, false};
    if (bias) {
        bounds.rules = limit(bias->max_clauses, MOST_RULES);
        bounds.goals = limit(bias->max_body, MOST_GOALS);
        bounds.variables = bias->max_vars ? bias->max_vars : DEFAULT_VARIABLES;
        bounds.recursion = bias->recursion || bias->heads.count == 0;
        bounds.invention = bias->invention || bias->heads.count == 0;
    }
    if (task->settings.rules)
        bounds.rules = limit(task->settings.rules, MOST_RULES);
    return bounds;
}

static bool read_descent(const Task *task, Model *model, DescentOptions *descent)
{
    const Settings *settings = &task->settings;
    int shape = STACK_TREE;
    *descent = (DescentOptions){.alpha = 1,
                                .epochs = settings->epochs ? settings->epochs : DEFAULT_EPOCHS,
                                .rate = settings->rate > 0 ? settings->rate : default_rate,
                                .trace = &model->trace,
                                .trace_arena = model->arena};
    if (!option_word(task->context, task->options, "shape", STACK_SHAPE_NAMES, &shape) ||
        !option_real(task->context, task->options, "alpha", 0.25, 4, &descent->alpha))
        return false;
    descent->shape = (StackShape)shape;
    descent->beta = descent->alpha;
    return option_real(task->context, task->options, "beta", 0.25, 4, &descent->beta);
}

static bool read_strategy(const Task *task, Model *model, Strategy *strategy)
{
    Context *context = task->context;
    const Options *options = task->options;
    *strategy = (Strategy){.bounds = default_bounds(task),
                           .depth = task->settings.depth,
                           .effort = DEFAULT_EFFORT,
                           .persists = option_find(options, "effort") != NULL,
                           .descends = true,
                           .refines = true};
    Bounds *bounds = &strategy->bounds;
    if (!read_descent(task, model, &strategy->descent) ||
        !option_count(context, options, "effort", 1, MOST_EFFORT, &strategy->effort) ||
        !option_count(context, options, "literals", 1, MOST_GOALS, &bounds->goals) ||
        !option_flag(context, options, "recursion", &bounds->recursion) ||
        !option_flag(context, options, "descent", &strategy->descends) ||
        !option_flag(context, options, "refine", &strategy->refines))
        return false;
    bounds->verbatim = !task->standard_grammar || !strategy->refines;
    bounds->invention &=
        task->standard_grammar && (bounds->recursion || !option_find(options, "recursion"));
    return strategy->descends || strategy->refines ||
           report_error(context, option_find(options, "refine")->where,
                        "with neither descent nor refinement, nothing would look for rules");
}

static bool read_weights(const Task *task, WeightPolicy *weights)
{
    SemanticsKind kind = task->settings.semantics;
    if (!task->settings.has_semantics)
        return true;
    *weights = kind == SEMANTICS_LOGISTIC ? WEIGHTS_LOGISTIC : WEIGHTS_NEVER;
    if (kind == SEMANTICS_LOGISTIC || kind == SEMANTICS_MAX_PRODUCT)
        return true;
    report_error(task->context, option_find(task->options, "semantics")->where,
                 "the method perceptron cannot learn under %s", semantics_name(kind));
    return report_hint(task->context, "it takes logistic, for weights, or max_product, for none");
}

/* Relations that exclude each other are likely to be defined by each other. */
static bool belong_together(const Course *course)
{
    for (size_t i = 0; i < course->task->target_count; i++) {
        const Target *target = &course->task->targets[i];
        if (target->negatives != NEGATIVES_PREDICATES || target->arity < 2 || target->own_facts)
            return false;
    }
    return course->strategy.bounds.recursion && course->weights != WEIGHTS_LOGISTIC;
}

static bool learn_by_perceptrons(Task *task, Model *model)
{
    Course course = {.task = task, .model = model};
    return read_strategy(task, model, &course.strategy) && read_weights(task, &course.weights) &&
           course_start(&course) && learn_graph(&course) &&
           (!belong_together(&course) || learn_jointly(&course)) && learn_separately(&course);
}

const Method perceptron_method = {
    "perceptron",
    "negatives rules literals recursion effort semantics descent refine shape depth alpha beta "
    "epochs rate",
    learn_by_perceptrons};
