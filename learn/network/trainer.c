#include "learn/network/trainer.h"

#include "learn/network/classifier.h"
#include "learn/network/feed.h"
#include "learn/network/pass.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    PASS_SIZE = 32,          /* tensors in a pass, unless one exercise reads more */
    SAMPLE_NUMBERS = 1 << 20 /* that are enough to standardise by */
};

/* An open weight has far to go, and no others to share the way with. */
static const float WEIGHT_RATE = 20;

/* The share of all steps after which the temperature is 0. */
static const double COOLING_SHARE = 0.7;

/* A network in training. */
typedef struct Pupil {
    const Network *network;
    size_t first; /* of its parameters */
    size_t capacity;
    Sample sample;
    Feed feed;
    uint32_t shift;
    Pass *pass;
    size_t taken; /* places in the pass, as they are filled or read */
} Pupil;

struct Trainer {
    const Course *course;
    const Regimen *regimen;
    Arena *scratch;   /* of one exercise */
    Machine *weigher; /* runs the code of the unknowns */
    Vec(Pupil) pupils;
    uint32_t *pupil_of; /* for each predicate, or NONE */
    ParameterGroup groups[2];
    float *parameters;
    double *valid_scores;
    Random random;
};

static Pupil *pupil_at(const Trainer *trainer, const Exercise *exercise, size_t reading)
{
    Predicate predicate = exercise->circuit->readings.items[reading].predicate;
    return &trainer->pupils.items[trainer->pupil_of[predicate]];
}

static void enrol(Trainer *trainer, Arena *arena, Predicate predicate)
{
    const Program *program = engine_program(trainer->course->engine);
    const Network *network = network_find(program, classifier_of(program, predicate)->network);
    uint32_t place = 0;
    while (place < trainer->pupils.count && trainer->pupils.items[place].network != network)
        place++;
    if (place == trainer->pupils.count)
        vec_push(arena, &trainer->pupils, (Pupil){.network = network, .capacity = PASS_SIZE});
    trainer->pupil_of[predicate] = place;
}

/* Goes through them in a random order, so that the sample is a fair one. */
static void survey(Trainer *trainer, Arena *arena, const Exercises *exercises, bool sample)
{
    const uint32_t *order = random_permutation(&trainer->random, arena, exercises->count);
    for (size_t i = 0; i < exercises->count; i++) {
        const Exercise *exercise = &exercises->items[order[i]];
        const Circuit *circuit = exercise->circuit;
        for (size_t k = 0; k < circuit->readings.count; k++) {
            if (trainer->pupil_of[circuit->readings.items[k].predicate] == NONE)
                enrol(trainer, arena, circuit->readings.items[k].predicate);
            Pupil *pupil = pupil_at(trainer, exercise, k);
            pupil->capacity = MAX(pupil->capacity, circuit->readings.count);
            if (sample && exercise->inputs[k] &&
                pupil->sample.count * shape_size(pupil->network->input) < SAMPLE_NUMBERS)
                vec_push(arena, &pupil->sample, exercise->inputs[k]);
        }
    }
}

/* A network that pools what it has convolved is meant not to mind where exactly things are. */
static uint32_t usual_shift(const Network *network)
{
    enum { LEAST_SIDE = 16 };
    bool convolves = false, pools = false;
    for (size_t i = 0; i < network->layers.count; i++) {
        convolves |= network->layers.items[i].kind == LAYER_CONV;
        pools |= convolves && network->layers.items[i].kind == LAYER_MAXPOOL;
    }
    return pools && MIN(network->input.height, network->input.width) >= LEAST_SIDE;
}

static void prepare_pupil(Trainer *trainer, Arena *arena, Pupil *pupil)
{
    Context *context = trainer->course->task->context;
    const Network *network = pupil->network;
    float *parameters = trainer->parameters + pupil->first;
    pupil->feed = feed_new(arena, network, &pupil->sample);
    uint32_t shift = trainer->regimen->shift;
    pupil->shift = shift != NONE ? shift : usual_shift(network);
    pupil->pass = pass_new(arena, network, context->kernels, pupil->capacity, true);
    pupil->pass->pool = context->pool;
    if (network->parameters) {
        memcpy(parameters, network->parameters, network->parameter_count * sizeof *parameters);
        feed_unfold(&pupil->feed, parameters);
    } else {
        network_initialise(network, random_next(&trainer->random), parameters);
    }
}

Trainer *trainer_new(const Course *course, const Regimen *regimen, uint64_t seed)
{
    Arena *arena = course->arena;
    Trainer *trainer = NEW(arena, Trainer);
    size_t predicates = predicate_count(course->task->context->symbols), count = 0;
    *trainer = (Trainer){.course = course,
                         .regimen = regimen,
                         .scratch = arena_new(arena),
                         .weigher = machine_new(arena, course->weights, &exact_kernels),
                         .pupil_of = RAW_ARRAY(arena, uint32_t, predicates),
                         .valid_scores = RAW_ARRAY(arena, double, course->valid.count),
                         .random = random_stream(seed, 1)};
    for (size_t i = 0; i < predicates; i++)
        trainer->pupil_of[i] = NONE;
    survey(trainer, arena, &course->train, true);
    survey(trainer, arena, &course->valid, false);
    for (size_t i = 0; i < trainer->pupils.count; i++) {
        trainer->pupils.items[i].first = count;
        count += trainer->pupils.items[i].network->parameter_count;
    }
    trainer->groups[0] = parameter_group(count, 0, 0);
    trainer->groups[1] = parameter_group(whole_vectors(course->unknowns.all.count), 0, 0);
    for (size_t lane = 0; lane < LANES; lane++)
        trainer->groups[1].rate[lane] = WEIGHT_RATE;
    trainer->parameters = arena_aligned(arena, count + trainer->groups[1].count, sizeof(float));
    for (size_t i = 0; i < trainer->pupils.count; i++)
        prepare_pupil(trainer, arena, &trainer->pupils.items[i]);
    memcpy(trainer->parameters + count, course->unknowns.parameters,
           course->unknowns.all.count * sizeof(float));
    return trainer;
}

/* Some exercises, and what is wanted of them. */
typedef struct Round {
    const Exercises *exercises;
    const uint32_t *items; /* NULL for all, in order */
    size_t count;
    float *gradient; /* NULL for no training */
    double *scores;  /* or NULL */
    double temperature;
} Round;

static const Exercise *exercise_at(const Round *round, size_t index)
{
    return &round->exercises->items[round->items ? round->items[index] : index];
}

static int random_shift(Random *random, uint32_t most)
{
    return (int)random_below(random, 2 * most + 1) - (int)most;
}

static bool has_room(const Trainer *trainer, const Exercise *exercise)
{
    size_t count = exercise->circuit->readings.count;
    for (size_t k = 0; k < count; k++) {
        const Pupil *pupil = pupil_at(trainer, exercise, k);
        if (pupil->taken + count > pupil->capacity)
            return false;
    }
    return true;
}

static void feed_exercise(Trainer *trainer, const Exercise *exercise, bool training)
{
    for (size_t k = 0; k < exercise->circuit->readings.count; k++) {
        if (!exercise->inputs[k])
            continue;
        Pupil *pupil = pupil_at(trainer, exercise, k);
        int down = 0, across = 0;
        if (training) {
            pupil->pass->noise[pupil->taken] = (Random){random_next(&trainer->random)};
            down = random_shift(&trainer->random, pupil->shift);
            across = random_shift(&trainer->random, pupil->shift);
        }
        feed_tensor(&pupil->feed, exercise->inputs[k], down, across,
                    pass_input(pupil->pass, pupil->taken++));
    }
}

static Slot slot_of(const Trainer *trainer, uint32_t unknown)
{
    return trainer->course->unknowns.all.items[unknown].slot;
}

static Machine *score_exercise(Trainer *trainer, const Exercise *exercise)
{
    const Circuit *circuit = exercise->circuit;
    arena_clear(trainer->scratch);
    Machine *machine = machine_new(trainer->scratch, circuit->code, &exact_kernels);
    machine->budget = &trainer->course->task->context->budget;
    for (size_t k = 0; k < circuit->readings.count; k++) {
        Pupil *pupil = pupil_at(trainer, exercise, k);
        if (exercise->inputs[k])
            pass_probabilities(pupil->pass, pupil->taken++,
                               machine_exact(machine, circuit->readings.items[k].first));
    }
    for (size_t k = 0; k < circuit->weights.count; k++) {
        WeightSlot weight = circuit->weights.items[k];
        *machine_exact(machine, weight.slot) =
            *machine_exact(trainer->weigher, slot_of(trainer, weight.unknown));
    }
    machine_forward(machine);
    return machine;
}

static void reward_doubt(const double *probabilities, size_t count, double reward, double *slopes)
{
    for (size_t i = 0; reward > 0 && i < count; i++)
        slopes[i] += reward * log(probabilities[i] + DBL_MIN);
}

/* Walks back over the places that score_exercise() has just taken, and then forward again. */
static void hand_back(Trainer *trainer, const Exercise *exercise, Machine *machine, double reward)
{
    const Circuit *circuit = exercise->circuit;
    machine_backward(machine);
    for (size_t k = 0; k < circuit->readings.count; k++)
        pupil_at(trainer, exercise, k)->taken -= exercise->inputs[k] != NULL;
    for (size_t k = 0; k < circuit->readings.count; k++) {
        Pupil *pupil = pupil_at(trainer, exercise, k);
        Slot first = circuit->readings.items[k].first;
        const double *probabilities = machine_exact(machine, first);
        double *slopes = machine_adjoint_exact(machine, first);
        reward_doubt(probabilities, network_outputs(pupil->network), reward, slopes);
        if (exercise->inputs[k])
            pass_set_adjoints(pupil->pass, pupil->taken++, probabilities, slopes);
    }
    for (size_t k = 0; k < circuit->weights.count; k++) {
        WeightSlot weight = circuit->weights.items[k];
        *machine_adjoint_exact(trainer->weigher, slot_of(trainer, weight.unknown)) +=
            *machine_adjoint_exact(machine, weight.slot);
    }
}

/* Takes as many exercises from `*next` on as the passes hold, and returns their summed loss. */
static double run_pass(Trainer *trainer, const Round *round, size_t *next)
{
    size_t first = *next;
    for (; *next < round->count && has_room(trainer, exercise_at(round, *next)); ++*next)
        feed_exercise(trainer, exercise_at(round, *next), round->gradient);
    for (size_t i = 0; i < trainer->pupils.count; i++) {
        Pupil *pupil = &trainer->pupils.items[i];
        pass_forward(pupil->pass, pupil->taken, round->gradient);
        pupil->taken = 0;
    }
    double loss = 0;
    for (size_t i = first; i < *next; i++) {
        const Exercise *exercise = exercise_at(round, i);
        Machine *machine = score_exercise(trainer, exercise);
        loss += circuit_loss(exercise->circuit, machine, 1 / (double)round->count);
        if (round->scores)
            round->scores[i] = *machine_exact(machine, exercise->circuit->score);
        if (round->gradient)
            hand_back(trainer, exercise, machine, round->temperature / (double)round->count);
    }
    for (size_t i = 0; i < trainer->pupils.count; i++) {
        Pupil *pupil = &trainer->pupils.items[i];
        if (round->gradient && pupil->taken > 0)
            pass_backward(pupil->pass, round->gradient + pupil->first);
        pupil->taken = 0;
    }
    return loss;
}

static void weigh_forward(const Trainer *trainer)
{
    const Unknowns *unknowns = &trainer->course->unknowns;
    for (uint32_t i = 0; i < unknowns->all.count; i++)
        machine_set(trainer->weigher, unknowns->inputs + i,
                    trainer->parameters[trainer->groups[0].count + i]);
    machine_forward(trainer->weigher);
}

static void weigh_backward(const Trainer *trainer, float *gradient)
{
    const Unknowns *unknowns = &trainer->course->unknowns;
    machine_backward(trainer->weigher);
    for (uint32_t i = 0; i < unknowns->all.count; i++) {
        double *adjoint = machine_adjoint_exact(trainer->weigher, unknowns->inputs + i);
        gradient[trainer->groups[0].count + i] = (float)*adjoint;
        *adjoint = 0;
    }
}

static double run_round(Trainer *trainer, const Round *round)
{
    for (size_t i = 0; i < trainer->pupils.count; i++) {
        const Pupil *pupil = &trainer->pupils.items[i];
        pass_set_parameters(pupil->pass, trainer->parameters + pupil->first);
    }
    weigh_forward(trainer);
    double loss = 0;
    for (size_t next = 0; next < round->count;)
        loss += run_pass(trainer, round, &next);
    if (round->gradient)
        weigh_backward(trainer, round->gradient);
    return loss / (double)MAX(round->count, 1);
}

static double batch_gradient(void *data, const Batch *batch, float *gradient)
{
    Trainer *trainer = data;
    double temperature =
        trainer->regimen->temperature * fmax(1 - batch->progress / COOLING_SHARE, 0);
    return run_round(trainer, &(Round){&trainer->course->train, batch->items, batch->count,
                                       gradient, NULL, temperature});
}

void trainer_score(Trainer *trainer, const Exercises *exercises, double *scores)
{
    run_round(trainer, &(Round){exercises, NULL, exercises->count, NULL, scores, 0});
}

double *trainer_weights(Trainer *trainer, Arena *arena)
{
    double *values = RAW_ARRAY(arena, double, trainer->course->unknowns.all.count);
    weigh_forward(trainer);
    for (uint32_t i = 0; i < trainer->course->unknowns.all.count; i++)
        values[i] = *machine_exact(trainer->weigher, slot_of(trainer, i));
    return values;
}

/* The mean score of being right. Unlike the loss, it is not swayed by a few confident mistakes. */
static double validate(void *data)
{
    Trainer *trainer = data;
    const Exercises *valid = &trainer->course->valid;
    double sum = 0;
    trainer_score(trainer, valid, trainer->valid_scores);
    for (size_t i = 0; i < valid->count; i++) {
        double score = fmin(fmax(trainer->valid_scores[i], 0), 1);
        sum += valid->items[i].label == LABEL_POSITIVE ? score : 1 - score;
    }
    return sum / (double)valid->count;
}

Objective trainer_objective(Trainer *trainer)
{
    const Course *course = trainer->course;
    return (Objective){.data = trainer,
                       .parameters = trainer->parameters,
                       .groups = trainer->groups,
                       .group_count = COUNT_OF(trainer->groups),
                       .item_count = course->train.count,
                       .gradient = batch_gradient,
                       .validate = course->valid.count > 0 ? validate : NULL};
}

Networks trainer_networks(const Trainer *trainer, Arena *arena)
{
    Networks networks = {0};
    for (size_t i = 0; i < trainer->pupils.count; i++) {
        const Pupil *pupil = &trainer->pupils.items[i];
        if (pupil->sample.count == 0)
            continue;
        float *parameters = arena_aligned(arena, pupil->network->parameter_count, sizeof(float));
        memcpy(parameters, trainer->parameters + pupil->first,
               pupil->network->parameter_count * sizeof *parameters);
        feed_fold(&pupil->feed, parameters);
        vec_push(arena, &networks, network_with(arena, pupil->network, parameters));
    }
    return networks;
}
