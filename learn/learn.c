#include "learn/learn.h"

#include "eval/score.h"
#include "learn/background.h"
#include "learn/methods/method.h"
#include "learn/targets.h"
#include "learn/unknowns.h"
#include "parser/clause.h"
#include "parser/print.h"

#include <string.h>

#define METHOD_NAMES "fill perceptron paths neural_lp max_neural_lp lnn ntp"
#define NEGATIVES_NAMES "rivals predicates"

static const Method *const METHODS[] = {&fill_method,      &perceptron_method,    &paths_method,
                                        &neural_lp_method, &max_neural_lp_method, &lnn_method,
                                        &ntp_method,       &network_method};

static bool read_settings(Context *context, const Options *options, Settings *settings)
{
    int64_t seed = -1;
    int semantics = -1;
    bool valid = option_integer(context, options, "seed", 0, INT64_MAX, &seed) &&
                 option_real(context, options, "seconds", 0.001, 1e9, &settings->seconds) &&
                 option_real(context, options, "rate", 1e-12, 1e6, &settings->rate) &&
                 option_count(context, options, "epochs", 1, 100000000, &settings->epochs) &&
                 option_count(context, options, "batch", 1, 100000000, &settings->batch) &&
                 option_count(context, options, "rules", 1, 100000000, &settings->rules) &&
                 option_count(context, options, "depth", 1, 16, &settings->depth) &&
                 option_word(context, options, "semantics", SEMANTICS_NAMES, &semantics);
    settings->seed = seed >= 0 ? (uint64_t)seed : context->seed;
    settings->has_semantics = semantics >= 0;
    settings->semantics = (SemanticsKind)MAX(semantics, 0);
    return valid;
}

static bool has_open_weights(const Definition *definition)
{
    for (size_t i = 0; i < definition->rules.count; i++)
        if (has_open_weight(definition->rules.items[i]))
            return true;
    return false;
}

/* `named` is NULL where the statement leaves the choice open. */
static const Method *method_for(const Task *task, const Target *target, const Method *named)
{
    if (named && named != &fill_method)
        return named;
    const bool *beneath =
        background_beneath(task->engine, target->predicate, &task->using, task->arena);
    bool shaped = named || task->using.count > 0;
    for (Predicate p = 0; p < predicate_count(task->context->symbols); p++) {
        const Definition *definition = program_definition(task->program, p);
        if (beneath[p] && definition->neural)
            return &network_method;
        shaped |= beneath[p] && (definition->templates.count > 0 || has_open_weights(definition));
    }
    if (shaped)
        return &fill_method;
    return target->own_facts && target->arity == 2 ? &paths_method : &perceptron_method;
}

static bool has_word(const char *words, const char *word, size_t length)
{
    for (const char *at = words; *at; at += strspn(at, " ")) {
        size_t own = strcspn(at, " ");
        if (own == length && memcmp(at, word, length) == 0)
            return true;
        at += own;
    }
    return false;
}

/* An option must suit at least one of the methods. */
static bool check_options(Context *context, const Options *options, const Method *const *methods,
                          size_t count, const char *owner, Arena *arena)
{
    Text keys = {.arena = arena};
    text_puts(&keys, "method seed seconds report");
    for (size_t i = 0; i < count; i++) {
        for (const char *at = methods[i]->options; *at; at += strspn(at, " ")) {
            size_t length = strcspn(at, " ");
            if (!has_word(keys.bytes, at, length))
                text_printf(&keys, " %.*s", (int)length, at);
            at += length;
        }
    }
    return options_allow(context, options, text_format(arena, "learning by %s", owner), keys.bytes);
}

bool learn_check_options(Context *context, const Options *options, Arena *scratch)
{
    int named = -1, negatives = 0;
    if (!read_settings(context, options, &(Settings){0}) ||
        !option_word(context, options, "negatives", NEGATIVES_NAMES, &negatives) ||
        !option_word(context, options, "method", METHOD_NAMES, &named))
        return false;
    if (named < 0)
        return check_options(context, options, METHODS, COUNT_OF(METHODS), "any method", scratch);
    const Method *possible[] = {METHODS[named], &network_method};
    return check_options(context, options, possible, possible[0] == &fill_method ? 2 : 1,
                         possible[0]->name, scratch);
}

/* Runs one method on its targets, with their share of the time that is left. */
static bool run_method(Task *whole, const Lesson *lesson, const Method *method,
                       const Method *const *methods, size_t *remaining, Model *model)
{
    Task task = *whole;
    task.arena = arena_new(whole->arena);
    task.targets = NEW_ARRAY(task.arena, Target, whole->target_count);
    task.target_count = 0;
    for (size_t i = 0; i < whole->target_count; i++)
        if (methods[i] == method)
            task.targets[task.target_count++] = whole->targets[i];
    if (task.target_count == 0)
        return true;
    if (task.deadline > 0)
        task.deadline -= (task.deadline - clock_seconds()) *
                         (double)(*remaining - task.target_count) / (double)*remaining;
    *remaining -= task.target_count;
    task.standard_grammar = method == &perceptron_method && task.using.count == 0;
    if (task.standard_grammar && !lesson->standard_grammar(lesson->data, &task.using))
        return false;
    task.program = program_fork(whole->program, task.arena);
    task.engine = engine_fork(whole->engine, task.program, task.arena);
    bool learned = method->learn(&task, model);
    task_wind_up(&task);
    whole->interrupted = task.interrupted;
    arena_free(task.arena);
    return learned;
}

static bool run_methods(Task *task, const Lesson *lesson, Model *model)
{
    int named = -1;
    if (!option_word(task->context, task->options, "method", METHOD_NAMES, &named))
        return false;
    const Method **methods = RAW_ARRAY(task->arena, const Method *, task->target_count);
    for (size_t i = 0; i < task->target_count; i++) {
        methods[i] = method_for(task, &task->targets[i], named >= 0 ? METHODS[named] : NULL);
        bool agrees = i == 0 || strcmp(model->method, methods[i]->name) == 0;
        model->method = agrees ? methods[i]->name : "mixed";
    }
    const char *owner = strcmp(model->method, "mixed") == 0 ? "these methods" : model->method;
    if (!check_options(task->context, task->options, methods, task->target_count, owner,
                       task->arena))
        return false;
    size_t remaining = task->target_count;
    for (size_t i = 0; i < COUNT_OF(METHODS); i++)
        if (!run_method(task, lesson, METHODS[i], methods, &remaining, model))
            return false;
    return true;
}

static bool check_constraint(Engine *engine, const Model *model, const Clause *constraint,
                             Arena *scratch)
{
    Context *context = program_context(engine_program(engine));
    const Dependencies *dependencies = engine_dependencies(engine);
    const bool *needed = dependencies_of_body(scratch, dependencies, &constraint->body);
    bool concerned = false;
    for (size_t i = 0; i < model->targets.count; i++)
        concerned |=
            model->targets.items[i] < dependencies->count && needed[model->targets.items[i]];
    Rows violations = {0};
    if (concerned && !score_violations(engine, constraint, scratch, &violations))
        return false;
    if (violations.count > 0) {
        report_warning(context, constraint->where,
                       "this constraint is violated after learning, in %zu %s", violations.count,
                       violations.count == 1 ? "case" : "cases");
        report_hint(context, "`check.` lists them");
    }
    return true;
}

/* Where `all` meets named templates, it means the targets that one of them fits. */
static bool fits_some(const Clauses *templates, Predicate predicate, uint32_t arity)
{
    for (size_t i = 0; i < templates->count; i++) {
        const Atom *head = &templates->items[i]->head;
        if (head->hole ? head->arity == arity : head->predicate == predicate)
            return true;
    }
    return templates->count == 0;
}

static Predicates choose_targets(const Program *program, const Lesson *lesson, Arena *scratch,
                                 Arena *arena)
{
    const Symbols *symbols = program_context(program)->symbols;
    bool all = lesson->targets.count == 0;
    Predicates wanted = all ? targets_of_all(program, scratch) : lesson->targets, chosen = {0};
    bool *seen = NEW_ARRAY(scratch, bool, predicate_count(symbols));
    for (size_t i = 0; i < wanted.count; i++) {
        Predicate p = wanted.items[i];
        bool suits = !all || program_definition(program, p)->templates.count > 0 ||
                     option_find(lesson->options, "method") ||
                     fits_some(&lesson->using, p, predicate_arity(symbols, p));
        if (suits && !seen[p])
            vec_push(arena, &chosen, p);
        seen[p] = true;
    }
    return chosen;
}

static bool build_model(Task *task, const Lesson *lesson, Model *model)
{
    int negatives = 0;
    if (!read_settings(task->context, task->options, &task->settings) ||
        !option_word(task->context, task->options, "negatives", NEGATIVES_NAMES, &negatives))
        return false;
    if (task->settings.seconds > 0)
        task->deadline = clock_seconds() + task->settings.seconds;
    model->exclusive = negatives == 1;
    model->targets = choose_targets(task->program, lesson, task->arena, model->arena);
    if (model->targets.count == 0) {
        report_error(task->context, task->where, "there is nothing to learn from");
        return report_hint(task->context,
                           "state examples with pos(...) and neg(...), or load data");
    }
    model_forget(task->program, &model->targets);
    if (!targets_gather(task, &model->targets, model->exclusive))
        return false;
    task->background = background_of(task->engine, &model->targets, task->arena);
    return run_methods(task, lesson, model);
}

const Model *learn(Engine *engine, const Lesson *lesson, Arena *scratch)
{
    Program *program = engine_program(engine);
    Task task = {.context = program_context(program),
                 .arena = scratch,
                 .program = program,
                 .engine = engine,
                 .using = lesson->using,
                 .options = lesson->options,
                 .where = lesson->where};
    Arena *arena = arena_new(scratch);
    Model *model = NEW(arena, Model);
    model->arena = arena;
    bool done = build_model(&task, lesson, model);
    if (done) {
        arena_adopt(program_arena(program), arena);
        model_install(model, program);
        program_declare(program, (Declaration){DECLARED_MODEL, 0, model});
    }
    const Clauses *constraints = &program_globals(program)->constraints;
    for (size_t i = 0; done && !task.interrupted && i < constraints->count; i++)
        done = check_constraint(engine, model, constraints->items[i], scratch);
    if (task.interrupted)
        interrupt_requested = true;
    return done ? model : NULL;
}
