/* Scores can be tiny, so this runs in double precision, on one lane. */
#include "learn/fit.h"

#include "learn/counts.h"
#include "learn/losses.h"
#include "learn/unknowns.h"

#include <math.h>

enum { DEFAULT_EPOCHS = 400 };

static const double DEFAULT_RATE = 0.1;

typedef struct Fitter {
    Task *task;
    Arena *arena;
    Unknowns unknowns;
    Vec(Pupil) pupils;
    Program *fork;
    const Sample *sample;
    Code *code;
    Machine *machine;
    Slot loss;
} Fitter;

static Slot weight_of(void *data, const Clause *clause)
{
    Fitter *fitter = data;
    uint32_t place = unknowns_place(&fitter->unknowns, clause);
    return place < fitter->unknowns.all.count ? fitter->unknowns.all.items[place].slot : NONE;
}

static bool emit_loss(Fitter *fitter)
{
    const Sample *sample = fitter->sample;
    LowerOptions options = {.leaves = {fitter, weight_of, NULL}};
    Lowering *lowering = lower_ground(fitter->arena, sample->ground, fitter->code, &options);
    const Slot *scores = lowering ? lower_items(fitter->arena, sample, lowering) : NULL;
    Slot violations =
        scores ? lower_violations(fitter->arena, sample, lowering, fitter->code) : NONE;
    if (violations == NONE)
        return false;
    bool ranked = sample->queries.count > 0;
    for (size_t i = 0; i < fitter->pupils.count; i++) {
        Pupil pupil = fitter->pupils.items[i];
        ranked &=
            pupil.target->negatives == NEGATIVES_RIVALS &&
            semantics_of(sample->ground->program, sample->ground->dependencies, pupil.head)->kind ==
                SEMANTICS_VOTE;
    }
    Slot misfit = ranked ? loss_softmax(fitter->code, sample, scores)
                         : loss_cross_entropy(fitter->code, sample, scores, false);
    fitter->loss = code_binary(fitter->code, OP_SUM, misfit, violations);
    return true;
}

static bool run_forward(Fitter *fitter)
{
    for (uint32_t i = 0; i < fitter->unknowns.all.count; i++)
        machine_set(fitter->machine, fitter->unknowns.inputs + i, fitter->unknowns.parameters[i]);
    return machine_forward(fitter->machine);
}

static double fit_once(void *data, const Batch *batch, float *gradient)
{
    Fitter *fitter = data;
    (void)batch;
    if (!run_forward(fitter) && !budget_expired(&fitter->task->context->budget))
        return NAN;
    machine_set_adjoint(fitter->machine, fitter->loss, 1);
    machine_backward(fitter->machine);
    for (uint32_t i = 0; i < fitter->unknowns.all.count; i++) {
        gradient[i] = (float)*machine_adjoint_exact(fitter->machine, fitter->unknowns.inputs + i);
        machine_set_adjoint(fitter->machine, fitter->unknowns.inputs + i, 0);
        fitter->unknowns.all.items[i].touched |= gradient[i] != 0;
    }
    return *machine_exact(fitter->machine, fitter->loss);
}

static bool descend(Fitter *fitter, Model *model)
{
    Task *task = fitter->task;
    fitter->machine = machine_new(fitter->arena, fitter->code, &exact_kernels);
    fitter->machine->tolerance = 1e-9;
    fitter->machine->budget = &task->context->budget;
    ParameterGroup group =
        parameter_group((fitter->unknowns.all.count + LANES - 1) / LANES * LANES, 0, 0);
    Objective objective = {fitter, fitter->unknowns.parameters, &group, 1, 1, fit_once, NULL};
    Schedule schedule = {.epochs = task->settings.epochs ? task->settings.epochs : DEFAULT_EPOCHS,
                         .rate = task->settings.rate > 0 ? task->settings.rate : DEFAULT_RATE,
                         .decay = true,
                         .deadline = task->deadline,
                         .phase = "fitting weights"};
    model->trace.count = 0;
    if (train(task->context, model->arena, &objective, &schedule, &model->trace) ==
        TRAIN_DIVERGED) {
        report_divergence(task->context, task->where);
        return fitter->machine->unsettled &&
               report_hint(task->context, "a recursion does not converge: bound it with `steps`");
    }
    task_wind_up(task);
    run_forward(fitter);
    return true;
}

bool fit_weights(Task *task, Model *model)
{
    Fitter fitter = {.task = task, .arena = arena_new(task->arena)};
    fitter.unknowns = (Unknowns){.arena = fitter.arena, .engine = task->engine};
    fitter.fork = program_fork(task->program, fitter.arena);
    for (size_t i = 0; i < task->target_count; i++)
        if (unknowns_find(&fitter.unknowns, task->targets[i].predicate))
            vec_push(fitter.arena, &fitter.pupils, pupil_of(fitter.fork, &task->targets[i]));
    if (fitter.unknowns.all.count == 0)
        return true;
    fitter.code = code_new(fitter.arena);
    unknowns_emit(&fitter.unknowns, fitter.code);

    Sampling sampling = {fitter.pupils.items, fitter.pupils.count, .constraints = true};
    fitter.sample = sample_ground(task, fitter.fork, &sampling, fitter.arena);
    if (!fitter.sample || !emit_loss(&fitter) || !descend(&fitter, model))
        return false;
    const Counts *counts = sample_reach(fitter.arena, fitter.sample, &fitter.unknowns.places);
    for (size_t i = 0; i < fitter.unknowns.all.count; i++) {
        Unknown *unknown = &fitter.unknowns.all.items[i];
        unknown->reached[LABEL_POSITIVE] = counts[i].right;
        unknown->reached[LABEL_NEGATIVE] = counts[i].wrong;
        unknown_keep(unknown, *machine_exact(fitter.machine, unknown->slot), model);
    }
    arena_free(fitter.arena);
    return true;
}
