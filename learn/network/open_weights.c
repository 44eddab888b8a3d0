#include "learn/network/open_weights.h"

#include "parser/clause.h"

#include <math.h>

/* A weight that starts at 0 or 1 is moved in by this much, or it could never leave. */
static const double MARGIN = 1e-4;

static bool is_open(const Clause *clause)
{
    return clause->weight.kind == WEIGHT_OPEN || clause->weight.kind == WEIGHT_FITTED;
}

static Map needed_choices(Arena *arena, const Program *program, const bool *needed, size_t count)
{
    Map choices = {0};
    for (Predicate p = 0; p < count; p++) {
        const Clauses *rules = &program_definition(program, p)->rules;
        for (size_t i = 0; needed[p] && i < rules->count; i++)
            if (rules->items[i]->choice)
                *map_at(arena, &choices, rules->items[i]->choice) = 1;
    }
    return choices;
}

static void join_choices(Arena *arena, OpenWeights *weights, const Clauses *fixed)
{
    Map leaders = {0};
    Indices sizes = {0};
    for (uint32_t i = 0; i < weights->all.count; i++) {
        OpenWeight *weight = &weights->all.items[i];
        vec_push(arena, &sizes, 0);
        if (!weight->clause->choice)
            continue;
        uint32_t *leader = map_at(arena, &leaders, weight->clause->choice);
        weight->leader = *leader = MIN(*leader, i);
        sizes.items[*leader]++;
    }
    for (size_t i = 0; i < fixed->count; i++) {
        uint32_t leader = map_get(&leaders, fixed->items[i]->choice);
        if (leader < weights->all.count)
            weights->all.items[leader].share -= fixed->items[i]->weight.value;
    }
    for (size_t i = 0; i < weights->all.count; i++) {
        OpenWeight *weight = &weights->all.items[i];
        if (weight->leader >= sizes.count)
            continue;
        weight->share = fmax(weights->all.items[weight->leader].share, 0);
        if (sizes.items[weight->leader] == 1)
            weight->leader = NONE;
    }
}

OpenWeights open_weights_find(Arena *arena, const Program *program,
                              const Dependencies *dependencies, const bool *needed)
{
    OpenWeights weights = {0};
    Map choices = needed_choices(arena, program, needed, dependencies->count);
    Clauses fixed = {0};
    for (Predicate p = 0; p < dependencies->count; p++) {
        const Clauses *rules = &program_definition(program, p)->rules;
        SemanticsKind kind = semantics_of(program, dependencies, p)->kind;
        bool unbounded = kind == SEMANTICS_VOTE || kind == SEMANTICS_LOGISTIC;
        for (size_t i = 0; i < rules->count; i++) {
            const Clause *rule = rules->items[i];
            if (!needed[p] && map_get(&choices, rule->choice) == NONE)
                continue;
            if (is_open(rule)) {
                *map_at(arena, &weights.places, (uintptr_t)clause_source(rule)) =
                    (uint32_t)weights.all.count;
                vec_push(arena, &weights.all,
                         (OpenWeight){rule, NONE, 1, unbounded && !rule->choice, 0, 0});
            } else if (rule->choice) {
                vec_push(arena, &fixed, rule);
            }
        }
    }
    join_choices(arena, &weights, &fixed);
    weights.totals = NEW_ARRAY(arena, double, weights.all.count);
    return weights;
}

void open_weights_start(const OpenWeights *weights, float *parameters)
{
    for (size_t i = 0; i < weights->all.count; i++) {
        const OpenWeight *weight = &weights->all.items[i];
        double value = weight->clause->weight.value;
        double part = fmin(fmax(value / fmax(weight->share, MARGIN), MARGIN), 1 - MARGIN);
        parameters[i] = (float)(weight->unbounded        ? value
                                : weight->leader != NONE ? log(fmax(value, MARGIN))
                                                         : log(part / (1 - part)));
    }
}

void open_weights_forward(OpenWeights *weights, const float *parameters)
{
    OpenWeight *all = weights->all.items;
    for (size_t i = 0; i < weights->all.count; i++) {
        weights->totals[i] = 0;
        if (all[i].leader != NONE)
            weights->totals[all[i].leader] += exp((double)parameters[i]);
    }
    for (size_t i = 0; i < weights->all.count; i++) {
        double parameter = parameters[i];
        if (all[i].leader != NONE)
            all[i].value = all[i].share * exp(parameter) / weights->totals[all[i].leader];
        else
            all[i].value = all[i].unbounded ? parameter : all[i].share / (1 + exp(-parameter));
    }
}

void open_weights_backward(OpenWeights *weights, float *gradient)
{
    OpenWeight *all = weights->all.items;
    for (size_t i = 0; i < weights->all.count; i++) {
        weights->totals[i] = 0;
        if (all[i].leader != NONE)
            weights->totals[all[i].leader] += all[i].value * all[i].slope;
    }
    for (size_t i = 0; i < weights->all.count; i++) {
        double value = all[i].value, slope = all[i].slope;
        double total = all[i].leader != NONE ? weights->totals[all[i].leader] : value * slope;
        if (all[i].unbounded)
            gradient[i] += (float)slope;
        else if (all[i].share > 0)
            gradient[i] += (float)(value * (slope - total / all[i].share));
        all[i].slope = 0;
    }
}
