#include "learn/fill/weigh.h"

#include "base/hash.h"
#include "learn/losses.h"
#include "learn/model.h"
#include "parser/clause.h"

#include <math.h>

enum { EPOCHS = 80 };

static const double RATE = 0.2, PRIOR_WRONG = 4;
/* Under lnn scores end at 1, so weights and margins are this much smaller, and the clip leaks. */
static const double LNN_SCALE = 0.02, LNN_LEAK = 1;

typedef struct Balance {
    Task *task;
    const Scale *scale;
    Arena *arena;
    Semantics semantics; /* of the ground program; changed for each lowering */
    Map rules;           /* from the address of a clause to its draft */
    const Sample *sample;
    size_t count; /* of parameters: the rules' weights, then the bias */
    float *parameters;
    /* Of the present lowering. */
    Machine *machine;
    Slot inputs, leak, loss, *scores;
} Balance;

static bool is_ranked(const Scale *scale)
{
    return scale->target->negatives == NEGATIVES_RIVALS;
}

static bool adds_up(SemanticsKind kind)
{
    return kind == SEMANTICS_VOTE || kind == SEMANTICS_SUM_PRODUCT;
}

Predicates cycle_through(const Program *program, Predicate predicate, Arena *arena)
{
    const Dependencies *dependencies = dependencies_new(arena, program);
    const Components *components = &dependencies->components;
    Predicates members = {0};
    if (!sparse_is_cycle(&dependencies->uses, components, components->of[predicate]))
        return members;
    for (Predicate p = 0; p < dependencies->count; p++)
        if (components->of[p] == components->of[predicate])
            vec_push(arena, &members, p);
    return members;
}

static bool ground_drafts(Balance *balance)
{
    const Scale *scale = balance->scale;
    Program *fork = program_fork(balance->task->program, balance->arena);
    Pupil pupil = pupil_of(fork, scale->target);
    /* Under sum_product the grounder keeps every match, which serves all other semantics too. */
    balance->semantics =
        (Semantics){.kind = SEMANTICS_SUM_PRODUCT, .distinct = scale->target->own_facts};
    program_set_semantics(fork, pupil.head, &balance->semantics);
    for (size_t i = 0; i < scale->invented->count; i++)
        program_append_rule(fork, scale->invented->items[i]);
    for (uint32_t i = 0; i < scale->drafts->count; i++) {
        Clause *rule = clause_copy(balance->arena, scale->drafts->items[i].rule);
        rule->head.predicate = pupil.head;
        rule->weight = (Weight){WEIGHT_OPEN, 1};
        *map_at(balance->arena, &balance->rules, (uintptr_t)rule) = i;
        program_append_rule(fork, rule);
    }
    Predicates cycle = cycle_through(fork, pupil.head, balance->arena);
    for (size_t i = 0; i < cycle.count; i++)
        program_set_semantics(fork, cycle.items[i], &balance->semantics);
    Sampling sampling = {&pupil, 1, .hold_out = scale->hold_out};
    balance->sample = sample_ground(balance->task, fork, &sampling, balance->arena);
    return balance->sample != NULL;
}

static Slot weight_of(void *data, const Clause *clause)
{
    const Balance *balance = data;
    uint32_t rule = map_get(&balance->rules, (uintptr_t)clause_source(clause));
    return rule == NONE ? NONE : balance->inputs + rule;
}

static Slot bias_of(void *data, const Semantics *semantics)
{
    const Balance *balance = data;
    bool own = semantics == &balance->semantics && semantics->kind == SEMANTICS_LOGISTIC;
    return own ? balance->inputs + (Slot)balance->count - 1 : NONE;
}

static Slot emit_loss(const Balance *balance, Code *code, SemanticsKind kind)
{
    const Sample *sample = balance->sample;
    if (!is_ranked(balance->scale) || (!adds_up(kind) && kind != SEMANTICS_LNN))
        return loss_cross_entropy(code, sample, balance->scores, false);
    if (adds_up(kind))
        return loss_softmax(code, sample, balance->scores);
    Slot *scaled = RAW_ARRAY(code->arena, Slot, sample->items.count);
    for (size_t i = 0; i < sample->items.count; i++)
        scaled[i] =
            code_binary(code, OP_PRODUCT, balance->scores[i], code_constant(code, 1 / LNN_SCALE));
    return balance->scale->by_margin ? loss_margin(code, sample, scaled, 2)
                                     : loss_softmax(code, sample, scaled);
}

static bool lower_as(Balance *balance, SemanticsKind kind, Arena *arena)
{
    Code *code = code_new(arena);
    balance->semantics.kind = kind;
    balance->semantics.bias = kind == SEMANTICS_LNN;
    balance->inputs = code_inputs(code, balance->count);
    LowerOptions options = {.leaves = {balance, weight_of, NULL}, .bias = bias_of};
    options.leak = balance->leak = code_inputs(code, 1);
    Lowering *lowering = lower_ground(arena, balance->sample->ground, code, &options);
    balance->scores = lowering ? lower_items(arena, balance->sample, lowering) : NULL;
    if (!balance->scores)
        return false;
    balance->loss = emit_loss(balance, code, kind);
    balance->machine = machine_new(arena, code, lane_kernels(balance->task->context));
    balance->machine->most_rounds = 100;
    return true;
}

/* Rounds the parameters as they will be printed, and lists the first `lanes` of them. */
static void add_lanes(Balance *balance, Weighting model, int lanes, Weightings *out)
{
    Arena *arena = balance->task->arena;
    for (size_t i = 0; i < balance->count * LANES; i++)
        balance->parameters[i] = (float)weight_rounded(balance->parameters[i]);
    machine_load(balance->machine, balance->inputs, balance->count, balance->parameters);
    machine_forward(balance->machine);
    for (int lane = 0; lane < lanes; lane++) {
        model.weights = RAW_ARRAY(arena, double, balance->count);
        for (size_t i = 0; i < balance->count; i++)
            model.weights[i] = weight_rounded(balance->parameters[i * LANES + lane]);
        model.bias = model.kind == SEMANTICS_LOGISTIC ? model.weights[balance->count - 1]
                                                      : model.kind == SEMANTICS_LNN;
        model.merit = merit_of(balance->sample, balance->machine, balance->scores, lane);
        vec_push(arena, out, model);
    }
}

static void start_from_counts(Balance *balance, bool plain)
{
    for (size_t i = 0; i < balance->count; i++) {
        const Draft *draft = i + 1 < balance->count ? &balance->scale->drafts->items[i] : NULL;
        double prior = is_ranked(balance->scale) ? PRIOR_WRONG : 0.5;
        double belief =
            draft ? (double)draft->right / ((double)(draft->right + draft->wrong) + prior) : 0;
        for (int lane = 0; lane < LANES; lane++)
            balance->parameters[i * LANES + lane] = (float)(plain && draft ? draft->plain : belief);
    }
}

static double fit_once(void *data, const Batch *batch, float *gradient)
{
    Balance *balance = data;
    (void)batch;
    machine_load(balance->machine, balance->inputs, balance->count, balance->parameters);
    machine_forward(balance->machine);
    machine_set_adjoint(balance->machine, balance->loss, 1);
    machine_backward(balance->machine);
    machine_collect(balance->machine, balance->inputs, balance->count, gradient);
    return machine_lanes(balance->machine, balance->loss)[0];
}

/* Chains come with the weights of their votes; other rules start from their counts. */
static float start_of(const Balance *balance, size_t parameter)
{
    const Drafts *drafts = balance->scale->drafts;
    bool voted = balance->scale->for_chains && parameter / LANES < drafts->count;
    return voted ? (float)clause_weight(drafts->items[parameter / LANES].rule)
                 : balance->parameters[parameter];
}

/* The lanes try four strengths of each penalty, the strongest first. */
static void fit(Balance *balance, SemanticsKind kind)
{
    ParameterGroup groups[] = {parameter_group((balance->count - 1) * LANES, 0, 0),
                               parameter_group(LANES, 0, 0.01F)};
    bool small = kind == SEMANTICS_LNN && is_ranked(balance->scale);
    bool unbounded = adds_up(kind) || kind == SEMANTICS_LOGISTIC || small;
    float unit = small ? (float)LNN_SCALE : 1;
    for (int lane = 0; lane < LANES; lane++) {
        int row = lane / 4, column = lane % 4;
        groups[0].l1[lane] = powf(3, (float)-row) / unit;
        groups[0].l2[lane] = powf(5, (float)(1 - column)) / unit / unit;
    }
    for (size_t i = 0; i < balance->count * LANES; i++)
        balance->parameters[i] = unit * start_of(balance, i);
    machine_set(balance->machine, balance->leak, LNN_LEAK);
    groups[0].least = kind == SEMANTICS_LOGISTIC || balance->scale->for_chains ? -INFINITY
                      : unbounded                                              ? 0
                                                                               : 0.001F;
    groups[0].most = unbounded ? INFINITY : 0.999F;
    /* A rule of weight 0 is left out of the model, so the bias alone must predict nothing. */
    groups[1].most = 0;
    Objective objective = {balance, balance->parameters, groups, COUNT_OF(groups), 1, fit_once,
                           NULL};
    Schedule schedule = {.epochs = EPOCHS,
                         .rate = unbounded ? RATE * unit : RATE / 4,
                         .decay = true,
                         .deadline = balance->task->deadline};
    if (train(balance->task->context, balance->arena, &objective, &schedule, NULL) ==
        TRAIN_DIVERGED)
        start_from_counts(balance, false);
    machine_set(balance->machine, balance->leak, 0);
}

static bool try_semantics(Balance *balance, SemanticsKind kind, Weightings *out)
{
    const Scale *scale = balance->scale;
    Arena *arena = arena_new(balance->arena);
    if (!lower_as(balance, kind, arena))
        return false;
    if (kind == SEMANTICS_MAX_PRODUCT && scale->may_be_plain) {
        start_from_counts(balance, true);
        add_lanes(balance, (Weighting){.kind = kind, .plain = true}, 1, out);
    }
    start_from_counts(balance, false);
    if (kind != SEMANTICS_LOGISTIC && (is_ranked(scale) || scale->has_kind))
        add_lanes(balance, (Weighting){.kind = kind}, 1, out);
    if (kind != SEMANTICS_MAX_PRODUCT) {
        fit(balance, kind);
        add_lanes(balance, (Weighting){.kind = kind, .fitted = true}, LANES, out);
    }
    arena_free(arena);
    return true;
}

bool weigh(Task *task, const Scale *scale, Weightings *out)
{
    static const SemanticsKind for_ranks[] = {SEMANTICS_MAX_PRODUCT, SEMANTICS_VOTE,
                                              SEMANTICS_SUM_PRODUCT};
    static const SemanticsKind for_labels[] = {SEMANTICS_MAX_PRODUCT, SEMANTICS_LOGISTIC};
    const SemanticsKind *kinds = scale->has_kind    ? &scale->kind
                                 : is_ranked(scale) ? for_ranks
                                                    : for_labels;
    size_t count = scale->has_kind    ? 1
                   : is_ranked(scale) ? COUNT_OF(for_ranks)
                                      : COUNT_OF(for_labels);
    Balance balance = {.task = task,
                       .scale = scale,
                       .arena = arena_new(task->arena),
                       .count = scale->drafts->count + 1};
    balance.parameters = NEW_ARRAY(balance.arena, float, balance.count *LANES);
    *out = (Weightings){0};
    bool done = ground_drafts(&balance);
    for (size_t i = 0; done && i < count; i++)
        done = try_semantics(&balance, kinds[i], out);
    arena_free(balance.arena);
    return done;
}

size_t weightings_choose(const Weightings *lists, size_t count)
{
    size_t best = 0;
    double to_beat = -INFINITY;
    for (size_t i = 0; i < lists[0].count; i++) {
        double merit = 0, trials = 0;
        for (size_t j = 0; j < count; j++) {
            merit += lists[j].items[i].merit.total;
            trials += lists[j].items[i].merit.trials;
        }
        /* Giving up plain rules takes a gain of a standard deviation; a mere change, a little. */
        if (merit > to_beat) {
            best = i;
            to_beat = merit + (lists[0].items[i].plain ? 1 + sqrt(trials - merit) : 1e-3 * trials);
        }
    }
    return best;
}
