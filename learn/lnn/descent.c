#include "learn/lnn/descent.h"

#include "base/random.h"
#include "base/sort.h"
#include "learn/lnn/transcript.h"
#include "learn/losses.h"
#include "learn/merit.h"

#include <math.h>

enum { DEFAULT_EPOCHS = 300, MACHINES = 2, CHECKS = 10 };

static const double DEFAULT_RATE = 0.03, FIRST_LEAK = 0.2, MARGIN = 0.5, STEEPNESS = 8;
/* Keeps a point inside its cone when it is rounded for printing. */
static const float LEAST_SLACK = 0.01F;

typedef struct Network {
    Task *task;
    Formula *formula;
    const Sample *sample;
    Slot leak, loss, *scores;
    size_t count; /* of parameters */
} Network;

/* A lane at one moment of its descent. */
typedef struct Standing {
    double merit, cost;
    float *parameters;
} Standing;

/* The work of one thread. */
typedef struct Descent {
    const Network *network;
    Arena *arena;
    Machine *machine;
    float *parameters;
    Random random;
    Standing best;
    Trace trace;
} Descent;

/* With leaks a score may lie beyond 0 and 1, so the cross-entropy is that of a sigmoid of it. */
static Slot emit_misfit(const Network *network, LnnLoss loss, Arena *arena)
{
    Code *code = network->formula->code;
    Slot *chances = RAW_ARRAY(arena, Slot, network->sample->items.count);
    Slot steepness = code_constant(code, STEEPNESS), middle = code_constant(code, 0.5);
    bool ranked = network->sample->queries.count > 0;
    for (size_t i = 0; i < network->sample->items.count; i++) {
        Slot lead = ranked ? network->scores[i]
                           : code_binary(code, OP_SUBTRACT, network->scores[i], middle);
        Slot logit = code_binary(code, OP_PRODUCT, lead, steepness);
        chances[i] = ranked || loss == LNN_MARGIN ? logit : code_unary(code, OP_SIGMOID, logit);
    }
    if (loss == LNN_MARGIN)
        return loss_margin(code, network->sample, chances, MARGIN * STEEPNESS);
    return ranked ? loss_softmax(code, network->sample, chances)
                  : loss_cross_entropy(code, network->sample, chances, false);
}

static bool compile(Network *network, LnnLoss loss, Arena *arena)
{
    Formula *formula = network->formula;
    const Target *target = formula->pupil.target;
    Sampling sampling = {&formula->pupil, 1, target->valid[LABEL_POSITIVE].rows.count > 0, true};
    const Sample *sample = network->sample =
        sample_ground(network->task, formula->expansion.program, &sampling, arena);
    LowerOptions options = formula_leaves(formula);
    options.leak = network->leak = code_inputs(formula->code, 1);
    Lowering *lowering =
        sample ? lower_ground(arena, sample->ground, formula->code, &options) : NULL;
    network->scores = lowering ? lower_items(arena, sample, lowering) : NULL;
    Slot violations =
        network->scores ? lower_violations(arena, sample, lowering, formula->code) : NONE;
    if (violations == NONE)
        return false;
    network->loss = code_binary(formula->code, OP_SUM, emit_misfit(network, loss, arena),
                                code_unary(formula->code, OP_RELU, violations));
    network->count = formula->expansion.parameter_count + formula->slack_count;
    return true;
}

/* A rule that explains nothing new in training may still be all there is for a new fact. So while
 * the clips leak, every other lane leaves out disjuncts at random, and each must earn its keep. */
static void run_forward(Descent *descent, double leak)
{
    const Network *network = descent->network;
    float *masks = machine_lanes(descent->machine, network->formula->masks);
    for (size_t i = 0; i < network->formula->expansion.sketches.count * LANES; i++)
        masks[i] = leak == 0 || i % 2 == 0 || random_below(&descent->random, 2) ? 1 : 0;
    machine_set(descent->machine, network->leak, leak);
    machine_load(descent->machine, network->formula->inputs, network->count, descent->parameters);
    machine_forward(descent->machine);
}

static double descend_once(void *data, const Batch *batch, float *gradient)
{
    Descent *descent = data;
    const Network *network = descent->network;
    run_forward(descent, FIRST_LEAK * (1 - batch->progress));
    machine_set_adjoint(descent->machine, network->loss, 1);
    machine_backward(descent->machine);
    machine_collect(descent->machine, network->formula->inputs, network->count, gradient);
    return machine_lanes(descent->machine, network->loss)[0];
}

static bool is_better(const Standing *a, const Standing *b)
{
    return a->merit > b->merit + 1e-9 || (a->merit > b->merit - 1e-9 && a->cost < b->cost);
}

/* Keeps the lane that, with exact clips, does best on the valid examples; among equals, the one
 * with the least loss and the fewest candidates. */
static double keep_best(void *data)
{
    Descent *descent = data;
    const Network *network = descent->network;
    run_forward(descent, 0);
    for (int lane = 0; lane < LANES; lane++) {
        Merit merit = merit_of(network->sample, descent->machine, network->scores, lane);
        Standing own = {merit.total / fmax(merit.trials, 1),
                        machine_lanes(descent->machine, network->loss)[lane],
                        descent->best.parameters};
        for (size_t i = 0; i < network->formula->expansion.parameter_count; i++)
            own.cost += descent->parameters[i * LANES + lane] > 0;
        if (!is_better(&own, &descent->best))
            continue;
        for (size_t i = 0; i < network->count; i++)
            own.parameters[i] = descent->parameters[i * LANES + lane];
        descent->best = own;
    }
    return descent->best.merit;
}

static void spread_best(Descent *descent)
{
    for (size_t i = 0; i < descent->network->count * LANES; i++)
        descent->parameters[i] = descent->best.parameters[i / LANES];
    run_forward(descent, 0);
}

/* In half of the lanes a hole keeps only one of its heaviest candidates, at full strength, and in
 * the others it loses one of its lightest. */
static void try_simpler_hole(Descent *descent, const Unit *hole)
{
    const Formula *formula = descent->network->formula;
    const Clauses *rules = &program_definition(formula->expansion.program, hole->predicate)->rules;
    uint32_t *places = RAW_ARRAY(descent->arena, uint32_t, rules->count);
    double *weights = RAW_ARRAY(descent->arena, double, rules->count);
    size_t count = 0;
    for (size_t i = 0; i < rules->count; i++) {
        places[count] = expansion_parameter(&formula->expansion, rules->items[i]);
        weights[count] = descent->best.parameters[places[count]];
        count += weights[count] > 0;
    }
    const uint32_t *order = sort_descending(descent->arena, weights, count);
    spread_best(descent);
    float full = 1.01F * machine_lanes(descent->machine, hole->bias)[0];
    for (size_t k = 0; k < count && k < LANES / 2; k++) {
        for (size_t i = 0; i < count; i++)
            descent->parameters[places[order[i]] * LANES + k] = i == k ? full : 0;
        descent->parameters[places[order[count - 1 - k]] * LANES + LANES / 2 + k] = 0;
    }
    keep_best(descent);
}

/* The penalty cannot tell a mixture from the one candidate that does as well, so that is tried. */
static void simplify(Descent *descent)
{
    const Task *task = descent->network->task;
    const Formula *formula = descent->network->formula;
    for (Standing before = {-INFINITY, INFINITY, NULL};
         is_better(&descent->best, &before) && !task_must_stop(task);) {
        before = descent->best;
        for (size_t i = 0; i < formula->units.count; i++) {
            Predicate unit = formula->units.items[i].predicate;
            if (unit != formula->pupil.head && predicate_is_hidden(task->context->symbols, unit))
                try_simpler_hole(descent, &formula->units.items[i]);
        }
    }
}

static void descend(void *data, size_t index, unsigned worker)
{
    Descent *descent = (Descent *)data + index;
    const Network *network = descent->network;
    const Task *task = network->task;
    size_t weights = (size_t)network->formula->expansion.parameter_count * LANES;
    ParameterGroup groups[] = {parameter_group(weights, 0, 0),
                               parameter_group(network->formula->slack_count * LANES, 0, 0)};
    descent->random = random_stream(task->settings.seed, index);
    (void)worker;
    groups[0].least = 0;
    groups[1].least = LEAST_SLACK;
    for (int lane = 0; lane < LANES; lane++)
        groups[0].l1[lane] = 0.03F * powf(4, (float)(lane % 8 >> 1));
    for (size_t i = 0; i < network->count * LANES; i++)
        descent->parameters[i] =
            i < weights ? (float)random_uniform(&descent->random) : LEAST_SLACK;
    Objective objective = {descent, descent->parameters, groups,   COUNT_OF(groups),
                           1,       descend_once,        keep_best};
    Schedule schedule = {.epochs = task->settings.epochs ? task->settings.epochs : DEFAULT_EPOCHS,
                         .rate = task->settings.rate > 0 ? task->settings.rate : DEFAULT_RATE,
                         .deadline = task->deadline,
                         .phase = index == 0 ? "training connectives" : NULL};
    schedule.validate_every = schedule.epochs / CHECKS;
    train(task->context, descent->arena, &objective, &schedule, &descent->trace);
    simplify(descent);
}

bool lnn_learn_templates(Task *task, const Target *target, const Templates *templates, double alpha,
                         LnnLoss loss, Model *model)
{
    Arena *arena = arena_new(task->arena);
    Network network = {.task = task, .formula = formula_new(task, target, templates, alpha, arena)};
    if (!network.formula || !compile(&network, loss, arena))
        return false;
    Descent descents[MACHINES];
    for (size_t i = 0; i < MACHINES; i++) {
        descents[i] = (Descent){
            .network = &network,
            .arena = arena_new(arena),
            .machine = machine_new(arena, network.formula->code, lane_kernels(task->context)),
            .parameters = NEW_ARRAY(arena, float, network.count *LANES),
            .best = {-INFINITY, INFINITY, NEW_ARRAY(arena, float, network.count)}};
        descents[i].machine->most_rounds = 50;
    }
    pool_run(task->context->pool, MACHINES, descend, descents);
    Descent *winner = descents;
    for (size_t i = 1; i < MACHINES; i++)
        winner = is_better(&descents[i].best, &winner->best) ? &descents[i] : winner;
    if (!isfinite(winner->best.cost))
        return report_divergence(task->context, task->where);

    task_wind_up(task);
    spread_best(winner);
    model_set_trace(model, &winner->trace);
    bool done = formula_transcribe(task, network.formula, winner->machine, 0, model);
    arena_free(arena);
    return done;
}
