#include "learn/induction/finding.h"

#include "base/sort.h"
#include "learn/induction/cover.h"
#include "learn/induction/wording.h"

const Extension *theory_renames_closure(const Problem *problem, const Theory *theory)
{
    if (theory->count != 1 || problem->founded || problem->target->own_facts)
        return NULL;
    const Sketch *sketch = &theory->rules[0]->sketch;
    if (sketch->count != 1 || sketch->head.arity != 2 || goal_variables(&sketch->head) != 3 ||
        goal_variables(&sketch->goals[0]) != 3)
        return NULL;
    const Extension *extension = &problem->knowledge->extensions.items[sketch->goals[0].relation];
    return extension->link_count > 0 ? extension : NULL;
}

Finding finding_of(Problem *problem, const Theory *theory)
{
    Finding finding = {.problem = problem};
    const Extension *closure = theory_renames_closure(problem, theory);
    if (closure)
        finding.rules = closure_rules(problem->arena, closure, problem->relation,
                                      theory->rules[0]->sketch.goals[0].args[0] == 1);
    for (uint32_t i = 0; !closure && i < theory->count; i++)
        vec_push(problem->arena, &finding.rules, theory->rules[i]->sketch);
    return finding;
}

Tally finding_tally(const Finding *finding, size_t index)
{
    Problem *problem = finding->problem;
    Bits *cover = problem_new_set(problem, problem->arena);
    Sketch sketch = finding->rules.items[index];
    for (uint32_t i = 0; i < sketch.count; i++)
        if (sketch.goals[i].kind == GOAL_PRESUMED)
            sketch.goals[i].kind = GOAL_ATOM;
    sketch_cover(problem, &sketch, NULL, problem_size(problem), cover);
    return problem_tally(problem, cover, cover);
}

/* Base cases come before recursive rules, and otherwise the most useful first. */
static double importance(const Finding *finding, size_t index, Tally tally)
{
    const Problem *problem = finding->problem;
    double weight = finding->weights ? finding->weights[index] : 1;
    bool recursive = sketch_uses(&finding->rules.items[index], problem->relation);
    return weight * tally.positives - (recursive ? 1e12 : 0);
}

void finding_install(const Finding *finding, Model *model)
{
    Problem *problem = finding->problem;
    Predicate target = problem->target->predicate;
    size_t count = finding->rules.count, first = model->rules.count;
    Tally *tallies = RAW_ARRAY(problem->arena, Tally, count);
    double *keys = RAW_ARRAY(problem->arena, double, count);
    for (size_t i = 0; i < count; i++) {
        tallies[i] = finding_tally(finding, i);
        keys[i] = importance(finding, i, tallies[i]);
    }
    Wording wording = {.knowledge = problem->knowledge, .arena = model->arena};
    const uint32_t *order = sort_descending(problem->arena, keys, count);
    Vec(LearnedRule) invented = {0};
    for (const uint32_t *i = order; i < order + count; i++) {
        Clause *clause = word_rule(&wording, &finding->rules.items[*i]);
        if (finding->weights)
            clause->weight = (Weight){WEIGHT_FIXED, finding->weights[*i]};
        model_add_rule(model, clause, target, (size_t)tallies[*i].positives,
                       (size_t)tallies[*i].negatives);
        /* A definition has the counts of the first rule that needs it. */
        for (LearnedRule user = vec_last(&model->rules);
             invented.count < wording.definitions.count;) {
            user.clause = wording.definitions.items[invented.count];
            vec_push(problem->arena, &invented, user);
        }
    }
    for (size_t i = 0; i < invented.count; i++)
        vec_push(model->arena, &model->rules, invented.items[i]);
    for (size_t i = first; i < model->rules.count; i++)
        program_add_clause(problem->task->program, model->rules.items[i].clause);
}

void install_semantics(Task *task, Model *model, Semantics semantics, const Predicate *targets,
                       size_t count)
{
    semantics.named = COPY_ARRAY(model->arena, Predicate, targets, count);
    semantics.count = (uint32_t)count;
    vec_push(model->arena, &model->semantics, semantics);
    program_add_semantics(task->program, &semantics);
}

size_t add_mistakes(const Problem *problem, const Bits *cover, Model *model)
{
    const Target *target = problem->target;
    Rows wrong = {.arity = target->arity};
    for (size_t i = 0; i < problem_size(problem); i++) {
        const Value *row = rows_at(&problem->values, i);
        bool positive = i < problem->positive_count;
        if (bits_has(cover, i) != positive &&
            (positive || row_set_find(&target->train[LABEL_NEGATIVE], row) != NONE))
            rows_push(problem->arena, &wrong, row);
    }
    const uint32_t *order = rows_order(problem->arena, problem->task->context->symbols, &wrong);
    for (size_t i = 0; i < wrong.count; i++) {
        const Value *row = rows_at(&wrong, order[i]);
        bool positive = row_set_find(&target->train[LABEL_POSITIVE], row) != NONE;
        model_add_mistake(model, target->predicate, row, target->arity,
                          positive ? LABEL_POSITIVE : LABEL_NEGATIVE);
    }
    return wrong.count;
}
