#include "learn/network/training.h"

#include "parser/clause.h"

#include <math.h>

/* The defaults were chosen on training images that were held out. */
static const double RATE = 0.002, INPUTS_PER_STEP = 16;
enum {
    USUAL_STEPS = 10000, /* for which a small course is repeated ... */
    MOST_EPOCHS = 200,   /* ... up to this often */
    PATIENCE = 20,
    /* Adam's first steps move all weights at full speed, which can silence a layer for good. */
    WARM_UP = 500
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
    size_t epochs =
        settings->epochs ? settings->epochs : MIN((USUAL_STEPS + steps - 1) / steps, MOST_EPOCHS);
    return (Schedule){.epochs = (uint32_t)epochs,
                      .batch = batch,
                      .rate = settings->rate > 0 ? settings->rate : RATE,
                      .decay = true,
                      .warm_up = MIN(epochs * steps / 5, WARM_UP),
                      .patience = settings->epochs ? 0 : PATIENCE,
                      .deadline = course->task->deadline,
                      .seed = seed,
                      .phase = "training"};
}

/* The option governs the targets, and what lies between them and the networks and has none. */
static Semantics impose_semantics(const Task *task, Arena *arena, Program *program)
{
    const Dependencies *dependencies = dependencies_new(arena, program);
    bool *needed = NEW_ARRAY(arena, bool, dependencies->count);
    for (size_t i = 0; i < task->target_count; i++)
        needed[task->targets[i].predicate] = true;
    sparse_reach(arena, &dependencies->uses, needed);
    Semantics semantics = {.kind = task->settings.semantics,
                           .bias = task->settings.semantics == SEMANTICS_LNN,
                           .named = RAW_ARRAY(arena, Predicate, dependencies->count),
                           .where = task->where};
    for (Predicate p = 0; p < dependencies->count; p++) {
        const Definition *definition = program_definition(program, p);
        if (needed[p] && !definition->neural &&
            (task_target(task, p) || (dependencies->neural[p] && !definition->semantics)))
            semantics.named[semantics.count++] = p;
    }
    if (semantics.count > 0)
        program_add_semantics(program, &semantics);
    return semantics;
}

static void set_up(Training *training, const Setup *setup)
{
    Program *program = training->expansion.program;
    const Task *task = training->course.task;
    for (size_t i = 0; i < task->target_count; i++) {
        const Target *target = &task->targets[i];
        Atom any = atom_general(training->course.arena, target->predicate, target->arity);
        if (target->own_facts) /* they are its examples, and would prove themselves */
            program_retract(program, &any);
    }
    for (size_t i = 0; i < setup->networks.count; i++) {
        const Network *network = setup->networks.items[i];
        program_declare(program, (Declaration){DECLARED_NETWORK, network->name, network});
    }
    for (size_t i = 0; i < setup->rules.count; i++)
        program_append_rule(program, setup->rules.items[i]);
    for (size_t i = 0; setup->templates && i < setup->templates->count; i++) {
        const Template *template = &setup->templates->items[i];
        expansion_add(&training->expansion, template, template->clause->head.predicate);
    }
    if (task->settings.has_semantics)
        training->semantics = impose_semantics(task, training->course.arena, program);
}

/* The candidates of a hole share a softmax. A hole that stands twice has its weights twice. */
static void share_hole(Training *training, uint32_t first, uint32_t count)
{
    Unknowns *unknowns = &training->course.unknowns;
    uint32_t *owners = RAW_ARRAY(unknowns->arena, uint32_t, unknowns->all.count);
    for (size_t i = 0; i < unknowns->all.count; i++) {
        uint32_t place =
            expansion_parameter(&training->expansion, unknowns->all.items[i].rule) - first;
        owners[i] = place < count ? place : NONE;
    }
    Sparse copies = sparse_group(unknowns->arena, owners, unknowns->all.count, count);
    Indices members = {0};
    for (uint32_t i = 0; i < count; i++)
        if (sparse_row(&copies, i).count > 0)
            vec_push(unknowns->arena, &members, sparse_row(&copies, i).columns[0]);
    if (members.count > 0)
        unknowns_share(unknowns, training->course.weights,
                       (SparseRow){members.items, (uint32_t)members.count}, 1);
    for (uint32_t i = 0; i < count; i++) {
        SparseRow same = sparse_row(&copies, i);
        for (uint32_t k = 1; k < same.count; k++)
            unknowns->all.items[same.columns[k]].slot = unknowns->all.items[same.columns[0]].slot;
    }
}

static void emit_weights(Training *training)
{
    Course *course = &training->course;
    course->unknowns = (Unknowns){.arena = course->arena, .engine = course->engine};
    course->weights = code_new(course->arena);
    for (size_t i = 0; i < course->task->target_count; i++)
        unknowns_find(&course->unknowns, course->task->targets[i].predicate);
    unknowns_emit(&course->unknowns, course->weights);
    for (size_t i = 0; i < training->expansion.sketches.count; i++) {
        const Sketch *sketch = &training->expansion.sketches.items[i];
        for (uint32_t hole = 0; hole < sketch->template->clause->hole_count; hole++)
            share_hole(training, sketch->holes[hole], sketch->template->domains[hole].count);
    }
}

Training *training_new(const Regimen *regimen, const Setup *setup)
{
    Task *task = regimen->task;
    Arena *arena = arena_new(task->arena);
    Training *training = NEW(arena, Training);
    training->course = (Course){.task = task, .arena = arena, .loss = regimen->loss};
    training->expansion.program = program_fork(task->program, arena);
    set_up(training, setup);
    training->course.engine = engine_fork(task->engine, training->expansion.program, arena);
    emit_weights(training);
    if (!course_prepare(&training->course))
        return NULL;
    uint64_t seed = hash_combine(task->settings.seed, setup->attempt);
    training->trainer = trainer_new(&training->course, regimen, seed);
    if (training->course.train.count > 0)
        training->schedule = schedule_for(&training->course, seed);
    return training;
}

bool training_run(Training *training)
{
    Task *task = training->course.task;
    Objective objective = trainer_objective(training->trainer);
    TrainResult result = TRAIN_FINISHED;
    if (objective.item_count > 0)
        result = train(task->context, training->course.arena, &objective, &training->schedule,
                       &training->trace);
    training->stopped = result == TRAIN_STOPPED;
    return result != TRAIN_DIVERGED || report_divergence(task->context, task->where);
}

double *training_scores(const Training *training)
{
    const Course *course = &training->course;
    double *scores = RAW_ARRAY(course->arena, double, course->train.count);
    trainer_score(training->trainer, &course->train, scores);
    return scores;
}

double training_error(const Training *training)
{
    const Course *course = &training->course;
    const double *scores = training_scores(training);
    double error = (double)course->hopeless;
    for (size_t i = 0; i < course->train.count; i++) {
        double miss =
            fmin(fmax(scores[i], 0), 1) - (course->train.items[i].label == LABEL_POSITIVE);
        error += miss * miss;
    }
    return error;
}
