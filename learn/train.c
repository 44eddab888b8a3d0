#include "learn/train.h"

#include "base/random.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { TRACE_POINTS = 200 };

typedef struct Run {
    Context *context;
    Arena *arena;
    const Objective *objective;
    const Schedule *schedule;
    Trace *trace;
    Adam adam;
    Random random;
    uint32_t *order;
    size_t batch, steps_per_epoch, step, step_count;
    double loss;         /* summed over the steps since the last point of the trace ... */
    size_t loss_steps;   /* ... which are this many */
    double latest, best; /* validation figures */
    float *best_parameters;
    uint32_t stale; /* validations since the best */
} Run;

static void show_progress(const Run *run, double loss)
{
    char figure[40] = "", left[40] = "";
    if (!isnan(run->latest))
        snprintf(figure, sizeof figure, ", validation %.3f", run->latest);
    if (run->schedule->deadline > 0)
        snprintf(left, sizeof left, ", %.0f s left",
                 fmax(0, run->schedule->deadline - clock_seconds()));
    report_progress(run->context, "%s: %.0f%%, loss %.4g%s%s", run->schedule->phase,
                    100.0 * (double)run->step / (double)run->step_count, loss, figure, left);
}

static void record(Run *run, double validation)
{
    if (run->loss_steps == 0) {
        if (run->trace && run->trace->count > 0 && !isnan(validation))
            vec_last(run->trace).validation = validation;
        return;
    }
    TracePoint point = {(double)run->step / (double)run->steps_per_epoch,
                        run->loss / (double)run->loss_steps, validation};
    if (run->trace)
        vec_push(run->arena, run->trace, point);
    if (run->schedule->phase)
        show_progress(run, point.loss);
    run->loss = 0;
    run->loss_steps = 0;
}

static void validate(Run *run)
{
    const Objective *objective = run->objective;
    run->latest = objective->validate(objective->data);
    run->stale++;
    if (run->latest > run->best) {
        run->best = run->latest;
        run->stale = 0;
        memcpy(run->best_parameters, objective->parameters, run->adam.count * sizeof(float));
    }
    record(run, run->latest);
}

static bool out_of_time(const Run *run)
{
    double deadline = run->schedule->deadline;
    return budget_expired(&run->context->budget) || (deadline > 0 && clock_seconds() > deadline);
}

static double rate_at(const Run *run, double progress)
{
    const Schedule *schedule = run->schedule;
    double warmth = fmin((double)(run->step + 1) / (double)(schedule->warm_up + 1), 1);
    return schedule->rate * warmth * (schedule->decay ? 1 - progress : 1);
}

static TrainResult run_epoch(Run *run)
{
    const Objective *objective = run->objective;
    if (run->batch < objective->item_count)
        random_shuffle(&run->random, run->order, objective->item_count);
    for (size_t at = 0; at < objective->item_count; at += run->batch) {
        if (out_of_time(run))
            return TRAIN_STOPPED;
        Batch batch = {run->order + at, MIN(run->batch, objective->item_count - at),
                       (double)run->step / (double)run->step_count};
        double loss = objective->gradient(objective->data, &batch, run->adam.gradient);
        if (!isfinite(loss))
            return TRAIN_DIVERGED;
        adam_step(&run->adam, objective->parameters, rate_at(run, batch.progress));
        run->loss += loss;
        run->loss_steps++;
        if (++run->step % (1 + run->step_count / TRACE_POINTS) == 0)
            record(run, NAN);
    }
    return TRAIN_FINISHED;
}

static TrainResult run_epochs(Run *run)
{
    const Schedule *schedule = run->schedule;
    uint32_t every = MAX(schedule->validate_every, 1);
    for (uint32_t epoch = 1; epoch <= schedule->epochs; epoch++) {
        TrainResult result = run_epoch(run);
        bool due = epoch % every == 0 || epoch == schedule->epochs || result == TRAIN_STOPPED;
        if (run->objective->validate && due && result != TRAIN_DIVERGED)
            validate(run);
        if (result != TRAIN_FINISHED)
            return result;
        if (schedule->patience > 0 && run->stale >= schedule->patience)
            break;
    }
    return TRAIN_FINISHED;
}

static bool all_finite(const float *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return false;
    return true;
}

TrainResult train(Context *context, Arena *arena, const Objective *objective,
                  const Schedule *schedule, Trace *trace)
{
    Arena *scratch = arena_new(arena);
    size_t items = objective->item_count;
    Run run = {.context = context,
               .arena = arena,
               .objective = objective,
               .schedule = schedule,
               .trace = trace,
               .random = random_stream(schedule->seed, 0),
               .order = RAW_ARRAY(scratch, uint32_t, items),
               .batch = MAX(schedule->batch > 0 ? schedule->batch : items, 1),
               .latest = NAN,
               .best = -INFINITY};
    run.adam = adam_new(scratch, context->kernels, objective->groups, objective->group_count);
    for (size_t i = 0; i < items; i++)
        run.order[i] = (uint32_t)i;
    run.steps_per_epoch = (items + run.batch - 1) / run.batch;
    run.step_count = run.steps_per_epoch * schedule->epochs;
    run.best_parameters = RAW_ARRAY(scratch, float, objective->validate ? run.adam.count : 0);

    unsigned mode = cpu_flush_denormals();
    TrainResult result = run_epochs(&run);
    cpu_restore_denormals(mode);

    record(&run, NAN);
    if (run.best > -INFINITY)
        memcpy(objective->parameters, run.best_parameters, run.adam.count * sizeof(float));
    if (!all_finite(objective->parameters, run.adam.count))
        result = TRAIN_DIVERGED;
    arena_free(scratch);
    return result;
}

bool report_divergence(Context *context, Location where)
{
    report_error(context, where, "the loss stopped being finite, so nothing was learned");
    return report_hint(context, "try a smaller rate, or look for extreme numbers in the data");
}
