#include "learn/induction/separate.h"

#include "learn/counts.h"
#include "learn/induction/forbid.h"
#include "learn/induction/logistic.h"
#include "parser/print.h"

#include <math.h>

/* How often a target is learned anew with the atoms that broke a constraint as negative examples;
 * and the fewest errors of a plain theory for which weights are tried. */
enum { CONSTRAINT_ROUNDS = 4, FEWEST_ERRORS = 8 };

static Induction *induce_once(Course *course, uint32_t index, const Rows *forbidden)
{
    course_open(course, index, false);
    Problem *problem =
        problem_new(course->knowledge, index, forbidden, arena_new(course->task->arena));
    if (!problem)
        return NULL;
    Strategy strategy = course->strategy;
    strategy.bounds.one_step = problem->target->own_facts;
    if (strategy.bounds.one_step)
        problem_assume(problem, &(Rows){.arity = problem->target->arity}, true);
    return induce(problem, &strategy);
}

/* The last resort: keeps each rule that breaks no constraint beside those kept before it. */
static bool drop_offenders(Induction *induction)
{
    Problem *problem = induction->problem;
    Theory all = induction->combiner->best, kept = {0};
    for (uint32_t i = 0; i < all.count; i++) {
        Theory longer = theory_with(&kept, all.rules[i]);
        RowSet forbidden = {.rows.arity = problem->target->arity};
        if (!find_forbidden(problem, &longer, problem->arena, &forbidden))
            return false;
        if (forbidden.rows.count == 0)
            kept = longer;
    }
    theory_judge(&induction->combiner->judge, &kept, INFINITY);
    induction->combiner->best = kept;
    return true;
}

static Induction *induce_within_constraints(Course *course, uint32_t index)
{
    Task *task = course->task;
    RowSet forbidden = {.rows.arity = task->targets[index].arity};
    for (uint32_t round = 1;; round++) {
        Induction *induction = induce_once(course, index, &forbidden.rows);
        size_t known = forbidden.rows.count;
        task_wind_up(task);
        if (!induction || !find_forbidden(induction->problem, &induction->combiner->best,
                                          task->arena, &forbidden))
            return NULL;
        if (forbidden.rows.count == known)
            return induction;
        if (round == CONSTRAINT_ROUNDS || task_must_stop(task))
            return drop_offenders(induction) ? induction : NULL;
        arena_free(induction->problem->arena);
    }
}

static const char *label_of(const Problem *problem)
{
    return predicate_label(problem->arena, problem->task->context->symbols,
                           problem->target->predicate);
}

static void explain_misfit(const Course *course, const Induction *induction)
{
    const Problem *problem = induction->problem;
    const Task *task = course->task;
    const char *label = label_of(problem);
    const Bounds *bounds = &induction->list.bounds;
    Model *model = course->model;
    if (problem->stopped)
        model_remark(model,
                     "the search for %s was cut short, and these are its best rules so far%s",
                     label, task->interrupted ? "" : "; try more `seconds`");
    else if (induction->combiner->best.count == bounds->rules)
        model_remark(model, "%s has reached its limit of %u %s; try a larger `rules`", label,
                     bounds->rules, bounds->rules == 1 ? "rule" : "rules");
    else if (!task->standard_grammar)
        model_remark(
            model,
            "%s rule of these templates, nested to depth %u, explains more of %s; try more "
            "templates, a larger `%s`, or no `using`",
            induction->exhausted ? "no" : "no short", induction->depth, label,
            induction->exhausted ? "depth" : "effort");
    else if (course->knowledge->stated_count == task->target_count)
        model_remark(model,
                     "there is no background for the rules of %s to use: state or load some facts",
                     label);
    else
        model_remark(model,
                     "no further rule for %s, of up to %u literals, was found that pays for its "
                     "length: the labels left may be wrong. If they are not, try more examples "
                     "like them, more background, a template, or `effort = %u`",
                     label, induction->goals, MIN(induction->effort + 1, MOST_EFFORT));
}

static bool may_need_weights(const Course *course, const Induction *induction)
{
    const Problem *problem = induction->problem;
    const Theory *theory = &induction->combiner->best;
    const Definition *own = program_definition(course->task->program, problem->target->predicate);
    double errors =
        (double)problem->positive_count - theory->tally.positives + theory->tally.negatives;
    return course->weights == WEIGHTS_CHOSEN && errors >= FEWEST_ERRORS &&
           problem->target->negatives != NEGATIVES_RIVALS && !problem->target->own_facts &&
           !theory_is_recursive(theory) && own->rules.count == 0 && !own->semantics &&
           !task_must_stop(course->task) &&
           program_globals(course->task->program)->constraints.count == 0;
}

/* Gives the recursive rules of a theory the covers that they have at its fixpoint. */
static void settle(Induction *induction)
{
    Problem *problem = induction->problem;
    Theory *theory = &induction->combiner->best;
    if (induction->list.bounds.one_step)
        return;
    Rows derived = {.arity = problem->target->arity};
    if (theory_is_recursive(theory) || theory_renames_closure(problem, theory))
        derived = theory_derive(&induction->combiner->judge, theory, problem->arena);
    shortlist_assume(&induction->list, &derived, false);
    for (uint32_t i = 0; i < theory->count; i++) {
        const Conjecture *anew = shortlist_try(&induction->list, &theory->rules[i]->sketch, NULL);
        theory->rules[i] = anew ? anew : theory->rules[i];
    }
}

/* Returns whether the rules have weights. */
static bool install(Course *course, Induction *induction)
{
    Problem *problem = induction->problem;
    const Theory *theory = &induction->combiner->best;
    bool needed = course->weights == WEIGHTS_LOGISTIC, weighted = false;
    Finding finding = finding_of(problem, theory);
    Semantics semantics = {.steps = problem->target->own_facts};
    if (needed || may_need_weights(course, induction)) {
        bool widen = !problem_is_fitted(problem, theory->tally) && !theory_is_recursive(theory);
        Regression regression = fit_logistic(&induction->list, theory, widen, needed);
        weighted = regression.finding.rules.count > 0;
        if (weighted) {
            finding = regression.finding;
            semantics.kind = SEMANTICS_LOGISTIC;
            semantics.bias = regression.bias;
        }
    }
    finding_install(&finding, course->model);
    bool recursive = false;
    for (size_t i = 0; i < finding.rules.count; i++)
        recursive |= sketch_uses(&finding.rules.items[i], problem->relation);
    if (weighted || (recursive && problem->target->own_facts))
        install_semantics(course->task, course->model, semantics, &problem->target->predicate, 1);
    return weighted;
}

/* The search may see only a sample of the rivals, and of what a recursive rule stands on, so the
 * counts that are shown come from the engine. */
static bool recount(Course *course, Problem *problem, size_t first)
{
    Model *model = course->model;
    Counter counter = counter_new(course->task, problem->target, &(Clauses){0}, problem->arena);
    for (size_t i = first; i < model->rules.count; i++) {
        LearnedRule *rule = &model->rules.items[i];
        Counts counts = {rule->right, rule->wrong};
        if (rule->clause->head.predicate == rule->target &&
            !count_rule(&counter, rule->clause, false, &counts))
            return false;
        rule->right = counts.right;
        rule->wrong = counts.wrong;
    }
    return true;
}

static bool others_wait(const Course *course)
{
    for (size_t i = 0; i < course->task->target_count; i++)
        if (!course->finished[i])
            return true;
    return false;
}

/* Lets the targets that wait use this one, unless it has scores or may be vast. */
static bool publish(Course *course, const Induction *induction, bool weighted)
{
    Problem *problem = induction->problem;
    const Theory *theory = &induction->combiner->best;
    Rows rows = {.arity = problem->target->arity};

    if (problem->target->own_facts || !others_wait(course))
        return true;
    if (!weighted && !theory_is_vast(problem, theory) &&
        !knowledge_read(course->knowledge, course->task->engine, problem->target->predicate,
                        problem->arena, &rows))
        return false;
    knowledge_set_rows(course->knowledge, problem->relation, &rows);
    return true;
}

static void comment(Course *course, const Induction *induction, const Bits *cover, bool weighted)
{
    const Problem *problem = induction->problem;
    size_t mistakes = add_mistakes(problem, cover, course->model);
    if (weighted && course->weights == WEIGHTS_CHOSEN)
        model_remark(course->model,
                     "no plain program fits %s, and weights did better in cross-validation; "
                     "`semantics = max_product` asks for plain rules",
                     label_of(problem));
    if (!weighted && induction->combiner->best.count > 0 && mistakes > 0 &&
        induction->combiner->best.cost > label_bits(problem))
        model_remark(course->model,
                     "the rules for %s and their errors are no shorter than a list of the labels, "
                     "so they may fit by chance; `evaluate` them on held-out examples",
                     label_of(problem));
    if (mistakes > 0 && (!weighted || problem->stopped))
        explain_misfit(course, induction);
}

static bool conclude(Course *course, Induction *induction)
{
    Problem *problem = induction->problem;
    const Target *target = problem->target;
    Bits *cover = problem_new_set(problem, problem->arena);
    settle(induction);
    size_t first = course->model->rules.count;
    bool weighted = install(course, induction);
    course->finished[problem->relation] = true;
    if (target->own_facts)
        theory_cover(&induction->combiner->judge, &induction->combiner->best, cover);
    else if (!engine_cover(problem, course->task->engine, problem->arena, cover))
        return false;
    bool sampled =
        !problem_has_few_atoms(problem) && !theory_is_vast(problem, &induction->combiner->best);
    if (sampled && !weighted && !target->own_facts && !recount(course, problem, first))
        return false;
    comment(course, induction, cover, weighted);
    bool ok = !problem->failed && publish(course, induction, weighted);
    arena_free(problem->arena);
    return ok;
}

static Induction *induce_in_time(Course *course, uint32_t index, size_t remaining)
{
    Task *task = course->task;
    double deadline = task->deadline;
    task->deadline = course_share_time(deadline, remaining);
    Induction *induction = induce_within_constraints(course, index);
    task->deadline = deadline;
    return induction;
}

static bool is_fitted(const Induction *induction)
{
    return problem_is_fitted(induction->problem, induction->combiner->best.tally);
}

/* A target that waited is tried again only if a later one has been fitted, which it could not use
 * before. */
bool learn_separately(Course *course)
{
    Task *task = course->task;
    Induction **waiting = NEW_ARRAY(task->arena, Induction *, task->target_count);
    uint32_t last_fitted = 0;
    for (uint32_t i = 0; i < task->target_count; i++) {
        if (course->finished[i])
            continue;
        Induction *induction = induce_in_time(course, i, task->target_count - i);
        if (!induction)
            return false;
        if (!is_fitted(induction) && !task->targets[i].own_facts)
            waiting[i] = induction;
        else if (!conclude(course, induction))
            return false;
        last_fitted = waiting[i] ? last_fitted : i;
    }
    for (uint32_t i = 0; i < task->target_count; i++) {
        Induction *first = waiting[i];
        if (!first)
            continue;
        bool again = i < last_fitted && !task_must_stop(task);
        Induction *second = again ? induce_in_time(course, i, last_fitted - i) : first;
        if (!second)
            return false;
        if (!conclude(course,
                      second->combiner->best.cost < first->combiner->best.cost ? second : first))
            return false;
    }
    return true;
}
