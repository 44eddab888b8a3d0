#include "learn/fill/labelled.h"

#include "learn/counts.h"
#include "learn/fill/boost.h"
#include "learn/fill/cover.h"
#include "learn/fill/finish.h"
#include "parser/clause.h"

/* With fewer, a fifth of them says nothing. */
enum { LEAST_TO_HOLD_OUT = 20 };

/* Whether the statement, a declaration or a `?` before a template calls for weights. */
static Scale scale_for(const Task *task, const Target *target, const Templates *templates)
{
    const Semantics *declared = program_definition(task->program, target->predicate)->semantics;
    Scale scale = {.target = target, .may_be_plain = true, .hold_out = true};
    scale.has_kind = task->settings.has_semantics || declared;
    scale.kind =
        declared && !task->settings.has_semantics ? declared->kind : task->settings.semantics;
    for (size_t i = 0; i < templates->count; i++)
        if (templates->items[i].clause->head.predicate == target->predicate)
            scale.may_be_plain &= templates->items[i].clause->weight.kind != WEIGHT_OPEN;
    scale.may_be_plain &= !scale.has_kind;
    return scale;
}

static Predicates cycle_under(const Task *task, const Scale *scale)
{
    Program *fork = program_fork(task->program, task->arena);
    for (size_t i = 0; i < scale->drafts->count; i++)
        program_append_rule(fork, scale->drafts->items[i].rule);
    for (size_t i = 0; i < scale->invented->count; i++)
        program_append_rule(fork, scale->invented->items[i]);
    return cycle_through(fork, scale->target->predicate, task->arena);
}

/* A cycle has one semantics. Other targets in it get theirs when their turn comes. */
static void share_semantics(const Task *task, const Scale *scale, const Weighting *chosen,
                            Model *model)
{
    Predicates cycle = cycle_under(task, scale), others = {0};
    for (size_t i = 0; i < cycle.count; i++)
        if (!task_target(task, cycle.items[i]) &&
            !program_definition(task->program, cycle.items[i])->semantics)
            vec_push(model->arena, &others, cycle.items[i]);
    Semantics semantics = {.kind = chosen->kind,
                           .bias = chosen->bias,
                           .named = others.items,
                           .count = (uint32_t)others.count,
                           .where = task->where};
    if (others.count > 0)
        vec_push(model->arena, &model->semantics, semantics);
}

static bool has_errors(Task *task, const Target *target, const Drafts *drafts, bool *errors)
{
    Arena *scratch = arena_new(task->arena);
    Clauses rules = drafts_plain(scratch, drafts);
    Counter counter = counter_new(task, target, &rules, scratch);
    Counts counts;
    if (!count_target(&counter, &counts))
        return false;
    *errors = counts.wrong > 0 || counts.right < target->train[LABEL_POSITIVE].rows.count;
    arena_free(scratch);
    return true;
}

/* Adds the rules that boosting finds to the plain ones, as far as `rules` allows. */
static bool widen(Task *task, const Target *target, const Templates *templates, Drafts *own)
{
    Drafts found = {0};
    Model unseen = {.arena = arena_new(task->arena)};
    if (!boost(task, target, templates, &unseen, &found) || !drafts_count(task, target, &found))
        return false;
    for (size_t i = 0; i < found.count; i++) {
        bool known = task->settings.rules > 0 && own->count >= task->settings.rules;
        for (size_t j = 0; j < own->count; j++)
            known |= clause_same(own->items[j].rule, found.items[i].rule);
        found.items[i].plain = false;
        if (!known)
            vec_push(task->arena, own, found.items[i]);
    }
    return true;
}

static bool keeps_a_rule(const Weighting *way, const Drafts *drafts)
{
    for (size_t i = 0; i < drafts->count; i++)
        if (way->weights[i] > 0)
            return true;
    return drafts->count == 0;
}

static bool publish_weighted(Task *task, Scale scale, Model *model)
{
    Weightings ways;
    if (!weigh(task, &scale, &ways))
        return false;
    size_t best = weightings_choose(&ways, 1);
    scale.hold_out = false;
    if (ways.items[best].fitted && !weigh(task, &scale, &ways))
        return false;
    /* On a handful of examples a strong penalty leaves nothing. Later ways have weaker ones. */
    while (best + 1 < ways.count && ways.items[best].fitted &&
           !keeps_a_rule(&ways.items[best], scale.drafts))
        best++;
    const Weighting *chosen = &ways.items[best];
    drafts_publish(scale.drafts, chosen, model);
    const Semantics *declared =
        program_definition(task->program, scale.target->predicate)->semantics;
    Semantics semantics = declared ? *declared : (Semantics){.where = task->where};
    bool as_declared = declared && declared->kind == chosen->kind && declared->bias == chosen->bias;
    semantics.kind = chosen->kind;
    semantics.bias = chosen->bias;
    semantics.named = COPY_ARRAY(model->arena, Predicate, &scale.target->predicate, 1);
    semantics.count = 1;
    if (!chosen->plain && !as_declared)
        vec_push(model->arena, &model->semantics, semantics);
    if (!chosen->plain)
        share_semantics(task, &scale, chosen, model);
    return true;
}

static bool finish_target(Task *task, const Target *target, const Templates *templates,
                          const Drafts *all, Model *model)
{
    Clauses rest = {0};
    Drafts own = drafts_of(task->arena, all, target, &rest);
    Scale scale = scale_for(task, target, templates);
    scale.drafts = &own;
    scale.invented = &rest;
    bool errors, flat = cycle_under(task, &scale).count == 0;
    if (!has_errors(task, target, all, &errors))
        return false;
    bool enough = target->train[LABEL_POSITIVE].rows.count >= LEAST_TO_HOLD_OUT;
    bool worth_trying = errors && enough && flat && !task_must_stop(task);
    if ((scale.may_be_plain || own.count == 0) && !worth_trying) {
        drafts_publish(&own, NULL, model);
        return true;
    }
    if (!flat && !scale.has_kind) {
        scale.has_kind = true; /* sums need not converge in a cycle */
        scale.kind = SEMANTICS_MAX_PRODUCT;
    }
    return (!worth_trying || widen(task, target, templates, &own)) &&
           publish_weighted(task, scale, model);
}

bool fill_labelled(Task *task, const Target *targets, size_t count, const Templates *templates,
                   Model *model)
{
    Drafts drafts = {0}, invented = {0};
    if (!cover(task, targets, count, templates, model, &drafts))
        return false;
    task_wind_up(task);
    if (!drafts_shorten(task, &drafts))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!drafts_count(task, &targets[i], &drafts))
            return false;
    for (size_t i = 0; i < count; i++)
        if (!finish_target(task, &targets[i], templates, &drafts, model))
            return false;
    for (size_t i = 0; i < drafts.count; i++)
        if (drafts.items[i].template->invented)
            vec_push(task->arena, &invented, drafts.items[i]);
    drafts_publish(&invented, NULL, model);
    return true;
}
