#include "learn/chains/tuition.h"

#include "learn/chains/controller.h"

#include <math.h>
#include <string.h>

static const double DEFAULT_RATE = 0.02;
enum {
    DEFAULT_BATCH = 128,
    USUAL_EPOCHS = 4,
    LEAST_STEPS = 300,
    MOST_VALIDATIONS = 10,
    MOST_ATTEMPTS = 4
};
/* A maximum passes its gradient to one chain, which keeps whatever lead chance gave it. So for this
 * share of the steps, the sum stands in for it. */
static const double WARMING_SHARE = 0.2;
/* What a later attempt must gain on each probe to replace an earlier one. */
static const double LEAST_GAIN = 0.005;
/* Of the allowance: for a single attempt, for several together, and for measuring them. */
static const double TRAINING_SHARE = 0.7, ATTEMPTS_SHARE = 0.2, JUDGING_SHARE = 0.1;
/* Of `seconds`, for turning the tensors into a program. */
static const double RESERVED_SHARE = 0.15;
/* The probes whose gradients are held at once. */
enum { WAVE = 32 * LANES };

typedef struct Tuition {
    Quest *quest;
    Schedule schedule;
    uint32_t attempts;
    Controller *controller; /* of the attempt in hand */
    Probes train, valid, panel;
    float **best;         /* for each target, of all attempts ... */
    double *to_beat;      /* ... and the figure on the panel that would replace it */
    Indices every, asked; /* all targets, and those of a batch */
    bool *is_asked;
    float **adjoints; /* of each target's tensors */
    Probes wave;
    float *gradients; /* a row for each probe of the wave */
    double *figures;  /* for each probe of the wave, or of those judged */
} Tuition;

static const Signature *signature_of(const Tuition *tuition)
{
    return &tuition->quest->terrain.signature;
}

/* An item of a batch is a block of probes. Only the last block of all may be short. */
static Probes probes_of(const Tuition *tuition, uint32_t item)
{
    size_t first = (size_t)item * LANES;
    return (Probes){tuition->train.items + first, MIN(tuition->train.count - first, LANES), 0};
}

static void ask_targets(Tuition *tuition, const Batch *batch)
{
    Indices *asked = &tuition->asked;
    while (asked->count > 0)
        tuition->is_asked[asked->items[--asked->count]] = false;
    for (size_t i = 0; i < batch->count; i++) {
        Probes probes = probes_of(tuition, batch->items[i]);
        for (size_t j = 0; j < probes.count; j++) {
            uint32_t target = probes.items[j].target;
            if (tuition->is_asked[target])
                continue;
            tuition->is_asked[target] = true;
            vec_push(tuition->quest->task->arena, asked, target);
            memset(tuition->adjoints[target], 0, signature_of(tuition)->size * sizeof(float));
        }
    }
}

static void differentiate_block(void *data, Block *block, size_t first)
{
    const Tuition *tuition = data;
    block_gradients(block, tuition->gradients + first * signature_of(tuition)->size);
    for (uint32_t lane = 0; lane < block->count; lane++)
        tuition->figures[first + lane] = block_value(block, block->loss, lane);
}

/* Adds in the order of the probes, whichever threads ran them. Returns the sum of their losses. */
static double run_wave(Tuition *tuition, Op combine)
{
    size_t size = signature_of(tuition)->size;
    double loss = 0;
    blocks_run(tuition->quest->blocks, tuition->wave.items, tuition->wave.count, combine,
               differentiate_block, tuition);
    for (size_t i = 0; i < tuition->wave.count; i++) {
        float *restrict adjoints = tuition->adjoints[tuition->wave.items[i].target];
        const float *restrict row = tuition->gradients + i * size;
        for (size_t j = 0; j < size; j++)
            adjoints[j] += row[j];
        loss += tuition->figures[i];
    }
    tuition->wave.count = 0;
    return loss;
}

static double batch_gradient(void *data, const Batch *batch, float *gradient)
{
    Tuition *tuition = data;
    const Quest *quest = tuition->quest;
    Op combine = batch->progress < WARMING_SHARE ? OP_DOT : quest->combine;
    double loss = 0, count = 0;
    ask_targets(tuition, batch);
    controller_forward(tuition->controller, &tuition->asked, quest->terrain.tensors);
    for (size_t i = 0; i < batch->count && (i == 0 || !task_must_stop(quest->task)); i++) {
        Probes probes = probes_of(tuition, batch->items[i]);
        if (tuition->wave.count + probes.count > WAVE)
            loss += run_wave(tuition, combine);
        for (size_t j = 0; j < probes.count; j++)
            vec_push(quest->task->arena, &tuition->wave, probes.items[j]);
        count += (double)probes.count;
    }
    loss += run_wave(tuition, combine);
    controller_backward(tuition->controller, &tuition->asked, tuition->adjoints, gradient);
    return loss / count;
}

/* The reciprocal rank of an answer, or the chance that is given to a label. */
static void judge_block(void *data, Block *block, size_t first)
{
    const Tuition *tuition = data;
    for (uint32_t lane = 0; lane < block->count; lane++) {
        double score = block_value(block, block->score, lane);
        double against = block_value(block, block->against, lane);
        ProbeKind kind = block->probes[lane].kind;
        tuition->figures[first + lane] =
            kind == PROBE_RANKED ? block_reciprocal_rank(block, lane)
                                 : (kind == PROBE_POSITIVE ? score : against) / (score + against);
    }
}

static void judge(Tuition *tuition, const Probes *probes)
{
    const Quest *quest = tuition->quest;
    controller_forward(tuition->controller, &tuition->every, quest->terrain.tensors);
    blocks_run(quest->blocks, probes->items, probes->count, quest->combine, judge_block, tuition);
}

static double validate(void *data)
{
    Tuition *tuition = data;
    double sum = 0;
    judge(tuition, &tuition->valid);
    for (size_t i = 0; i < tuition->valid.count; i++)
        sum += tuition->figures[i];
    return sum / (double)tuition->valid.count;
}

/* A small allowance first costs attempts, then epochs; then the one epoch is of a sample. */
static void plan(Tuition *tuition)
{
    const Quest *quest = tuition->quest;
    const Task *task = quest->task;
    const Settings *settings = &task->settings;
    size_t batch = ((settings->batch ? settings->batch : DEFAULT_BATCH) + LANES - 1) / LANES;
    double count = (double)quest->train.count, allowed = quest->allowance * TRAINING_SHARE;
    double wanted = fmax(USUAL_EPOCHS, LEAST_STEPS / ceil(count / (double)(batch * LANES)));
    double epochs = settings->epochs ? settings->epochs : fmax(1, fmin(wanted, allowed / count));
    double validations = fmin(epochs, MOST_VALIDATIONS);
    tuition->attempts = (uint32_t)fmax(
        1, fmin(MOST_ATTEMPTS, quest->allowance * ATTEMPTS_SHARE / (count * epochs)));
    tuition->schedule = (Schedule){.epochs = (uint32_t)epochs,
                                   .batch = batch,
                                   .rate = settings->rate > 0 ? settings->rate : DEFAULT_RATE,
                                   .decay = true,
                                   .validate_every = (uint32_t)ceil(epochs / validations)};
    if (task->deadline > 0)
        tuition->schedule.deadline = task->deadline - RESERVED_SHARE * settings->seconds;
    double judged = quest->allowance * JUDGING_SHARE / tuition->attempts;
    tuition->train =
        quest_sample(quest, &quest->train, settings->epochs ? count : allowed, SIZE_MAX);
    tuition->valid = quest_sample(quest, &quest->valid, judged / validations, SIZE_MAX);
    tuition->panel = quest_panel(quest, judged);
}

static void equip(Tuition *tuition)
{
    const Task *task = tuition->quest->task;
    size_t size = signature_of(tuition)->size, count = task->target_count;
    tuition->is_asked = NEW_ARRAY(task->arena, bool, count);
    tuition->adjoints = RAW_ARRAY(task->arena, float *, count);
    tuition->best = RAW_ARRAY(task->arena, float *, count);
    tuition->to_beat = RAW_ARRAY(task->arena, double, count);
    for (uint32_t target = 0; target < count; target++) {
        vec_push(task->arena, &tuition->every, target);
        tuition->adjoints[target] = RAW_ARRAY(task->arena, float, size);
        tuition->best[target] = RAW_ARRAY(task->arena, float, size);
        tuition->to_beat[target] = -INFINITY;
    }
    tuition->gradients = RAW_ARRAY(task->arena, float, (size * WAVE));
    tuition->figures =
        RAW_ARRAY(task->arena, double, MAX(WAVE, MAX(tuition->valid.count, tuition->panel.count)));
}

/* A step that has settled on serving chains of one length seldom leaves them, so the attempts start
 * from different leanings: one step for a single hop and the rest for one chain, every step for a
 * single hop, all for one chain, and the first again in reverse. */
static uint32_t breaks_of(uint32_t attempt, uint32_t depth)
{
    uint32_t inner = (1U << depth) - 2;
    uint32_t breaks[MOST_ATTEMPTS] = {1U << 1, inner, 0, 1U << (depth - 1)};
    return breaks[attempt] & inner;
}

static TrainResult descend(Tuition *tuition, uint32_t attempt, Model *model)
{
    const Task *task = tuition->quest->task;
    Schedule schedule = tuition->schedule;
    schedule.seed = hash_combine(task->settings.seed, attempt);
    schedule.phase =
        text_format(task->arena, "training controller %u of %u", attempt + 1, tuition->attempts);
    tuition->controller = controller_new(
        task->context, arena_new(task->arena), signature_of(tuition), task->target_count,
        breaks_of(attempt, signature_of(tuition)->depth), schedule.seed);
    ParameterGroup group = parameter_group(tuition->controller->parameter_count, 0, 0);
    bool chooses = tuition->valid.count > 0 && schedule.epochs > 1;
    Objective objective = {.data = tuition,
                           .parameters = tuition->controller->parameters,
                           .groups = &group,
                           .group_count = 1,
                           .item_count = (tuition->train.count + LANES - 1) / LANES,
                           .gradient = batch_gradient,
                           .validate = chooses ? validate : NULL};
    return train(task->context, model->arena, &objective, &schedule,
                 attempt == 0 ? &model->trace : NULL);
}

/* Each target keeps the tensors that have done best on `panel`. With none, it takes the latest. */
static void keep_best(Tuition *tuition, const Probes *panel)
{
    size_t count = tuition->every.count;
    double *sums = NEW_ARRAY(tuition->controller->arena, double, count);
    double *margins = NEW_ARRAY(tuition->controller->arena, double, count);
    judge(tuition, panel);
    for (size_t i = 0; i < panel->count; i++) {
        sums[panel->items[i].target] += tuition->figures[i];
        margins[panel->items[i].target] += LEAST_GAIN;
    }
    for (size_t target = 0; target < count; target++) {
        if (sums[target] <= tuition->to_beat[target])
            continue;
        tuition->to_beat[target] = sums[target] + margins[target];
        memcpy(tuition->best[target], tuition->quest->terrain.tensors[target],
               signature_of(tuition)->size * sizeof(float));
    }
}

bool quest_train(Quest *quest, Model *model)
{
    const Task *task = quest->task;
    Tuition tuition = {.quest = quest};
    plan(&tuition);
    equip(&tuition);
    TrainResult result = TRAIN_FINISHED;
    for (uint32_t attempt = 0; attempt < tuition.attempts && result == TRAIN_FINISHED; attempt++) {
        result = descend(&tuition, attempt, model);
        if (result == TRAIN_DIVERGED)
            return report_divergence(task->context, task->where);
        if (result == TRAIN_FINISHED && tuition.attempts > 1)
            keep_best(&tuition, &tuition.panel);
        else if (attempt == 0)
            keep_best(&tuition, &(Probes){0});
        arena_free(tuition.controller->arena);
    }
    quest->terrain.tensors = tuition.best;
    if (tuition.train.count < quest->train.count)
        model_remark(model, "trained on %zu of %zu queries: more seconds would allow more",
                     tuition.train.count, quest->train.count);
    return true;
}
