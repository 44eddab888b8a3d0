#include "learn/network/fit.h"

#include <math.h>

/* The defaults were chosen on training images that were held out. */
static const double RATE = 0.002, INPUTS_PER_STEP = 16;
enum {
    USUAL_STEPS = 10000, /* for which a small course is repeated ... */
    MOST_EPOCHS = 200,   /* ... up to this often */
    PATIENCE = 20
};

static size_t usual_batch(const Exercises *exercises)
{
    size_t readings = 0;
    for (size_t i = 0; i < exercises->count; i++)
        readings += MAX(exercises->items[i].circuit->readings.count, 1);
    return (size_t)fmax(round(INPUTS_PER_STEP * (double)exercises->count / (double)readings), 1);
}

static Schedule schedule_for(const Course *course, uint64_t seed)
{
    const Settings *settings = &course->task->settings;
    size_t batch = settings->batch ? settings->batch : usual_batch(&course->train);
    size_t steps = (course->train.count + batch - 1) / batch;
    size_t epochs = MIN((USUAL_STEPS + steps - 1) / steps, MOST_EPOCHS);
    return (Schedule){.epochs = settings->epochs ? settings->epochs : (uint32_t)epochs,
                      .batch = batch,
                      .rate = settings->rate > 0 ? settings->rate : RATE,
                      .decay = true,
                      .patience = settings->epochs ? 0 : PATIENCE,
                      .deadline = course->task->deadline,
                      .seed = seed,
                      .phase = "training"};
}

static OpenWeights weights_beneath(const Task *task, Arena *arena, const Program *program)
{
    const Dependencies *dependencies = dependencies_new(arena, program);
    bool *needed = NEW_ARRAY(arena, bool, dependencies->count);
    for (size_t i = 0; i < task->target_count; i++)
        needed[task->targets[i].predicate] = true;
    sparse_reach(arena, &dependencies->uses, needed);
    return open_weights_find(arena, program, dependencies, needed);
}

Fit *fit_new(Task *task, Arena *arena, Program *program, Regimen regimen, uint64_t seed)
{
    Fit *fit = NEW(arena, Fit);
    fit->weights = weights_beneath(task, arena, program);
    fit->course = (Course){.task = task,
                           .arena = arena,
                           .engine = engine_fork(task->engine, program, arena),
                           .weights = &fit->weights.places,
                           .loss = regimen.loss};
    if (!course_prepare(&fit->course))
        return NULL;
    fit->trainer = trainer_new(arena, &fit->course, &fit->weights, regimen.shift, seed);
    fit->objective = trainer_objective(fit->trainer);
    if (fit->course.train.count > 0)
        fit->schedule = schedule_for(&fit->course, seed);
    return fit;
}

bool fit_run(Fit *fit, Arena *arena, Trace *trace)
{
    Task *task = fit->course.task;
    TrainResult result = TRAIN_FINISHED;
    if (fit->course.train.count > 0)
        result = train(task->context, arena, &fit->objective, &fit->schedule, trace);
    if (result == TRAIN_DIVERGED)
        return report_divergence(task->context, task->where);
    fit->stopped = result == TRAIN_STOPPED;
    trainer_judge(fit->trainer, &(Exercises){0}, NULL);
    return true;
}
