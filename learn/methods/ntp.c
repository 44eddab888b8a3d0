/* The method `ntp`: a neural theorem prover, with the exploration of de Jong and Sha (2019). The
 * gradient reaches the `top_k` best proofs, of every path if `all_paths`, and each lane is a
 * restart.
 */
#include "base/random.h"
#include "learn/counts.h"
#include "learn/methods/method.h"
#include "learn/ntp/decode.h"
#include "learn/ntp/proofs.h"

enum { DEFAULT_COPIES = 3, DEFAULT_TOP_K = 4, DEFAULT_EPOCHS = 100 };

static const double DEFAULT_RATE = 0.03, FIRST_SPREAD = 0.2, LEAST_CHANCE = 1e-3;

typedef struct Training {
    Task *task;
    uint32_t top_k, restarts;
    bool all_paths;
    Prover *prover;
    Code *code;
    Slot embeddings, *similarities, loss;
    size_t count; /* of parameters in a lane */
    float *parameters;
    Machine *machine;
} Training;

static bool read_options(Training *training)
{
    Context *context = training->task->context;
    const Options *options = training->task->options;
    if (!option_count(context, options, "top_k", 1, MOST_PROOFS, &training->top_k) ||
        !option_flag(context, options, "all_paths", &training->all_paths))
        return false;
    training->restarts = training->top_k > 1 || training->all_paths ? LANES : 1;
    return option_count(context, options, "restarts", 1, LANES, &training->restarts);
}

/* Equation 1: exp(-|a - b|). */
static Slot emit_similarity(Training *training, Unification pair)
{
    Code *code = training->code;
    Slot terms[2 * DIMENSIONS + 2] = {code_constant(code, 1e-6), SLOT_ONE};
    for (Slot i = 0; i < DIMENSIONS; i++)
        terms[2 * i + 2] = terms[2 * i + 3] =
            code_binary(code, OP_SUBTRACT, training->embeddings + pair.a * DIMENSIONS + i,
                        training->embeddings + pair.b * DIMENSIONS + i);
    Slot log_square = code_unary(code, OP_LOG, code_emit(code, OP_DOT, terms, COUNT_OF(terms)));
    Slot distance = code_unary(code, OP_EXP,
                               code_binary(code, OP_PRODUCT, log_square, code_constant(code, 0.5)));
    return code_unary(code, OP_EXP, code_binary(code, OP_SUBTRACT, SLOT_ZERO, distance));
}

static Slot weight_of(void *data, const Clause *clause)
{
    const Training *training = data;
    uint32_t unification = prover_unification(training->prover, clause);
    return unification == NONE ? NONE : training->similarities[unification];
}

/* All positive items, and about as many negative ones, as if each example had been corrupted once.
 * The items go to `items`, and their atoms are returned. */
static Indices draw_items(const Training *training, const Sample *sample, Indices *items)
{
    Arena *arena = training->task->arena;
    Random random = random_stream(training->task->settings.seed, 1);
    double counts[LABEL_COUNT] = {1, 1};
    for (size_t i = 0; i < sample->items.count; i++)
        counts[sample->items.items[i].label]++;
    Indices atoms = {0};
    for (uint32_t i = 0; i < sample->items.count; i++) {
        const Item *item = &sample->items.items[i];
        if (!item->rival ||
            random_uniform(&random) * counts[LABEL_NEGATIVE] < counts[LABEL_POSITIVE]) {
            vec_push(arena, items, i);
            vec_push(arena, &atoms, item->atom);
        }
    }
    return atoms;
}

/* Equation 2, for each proof that is explored. */
static Slot emit_loss(Training *training, const Sample *sample, Arena *arena)
{
    Code *code = training->code;
    Indices items = {0}, atoms = draw_items(training, sample, &items);
    Leaves leaves = {training, weight_of, NULL};
    Proofs *proofs = proofs_new(arena, sample->ground, code, leaves, training->top_k, &atoms);
    Slot least = code_constant(code, LEAST_CHANCE),
         above_one = code_constant(code, 1 + LEAST_CHANCE);
    Slots logs = {0}, scores = {0};
    for (size_t i = 0; i < items.count; i++) {
        bool positive = sample->items.items[items.items[i]].label == LABEL_POSITIVE;
        scores.count = 0;
        proofs_list(proofs, atoms.items[i], training->all_paths, &scores);
        for (size_t j = 0; j < scores.count; j++) {
            Slot chance = positive ? code_binary(code, OP_SUM, scores.items[j], least)
                                   : code_binary(code, OP_SUBTRACT, above_one, scores.items[j]);
            vec_push(arena, &logs, code_unary(code, OP_LOG, chance));
        }
    }
    return code_binary(code, OP_SUBTRACT, SLOT_ZERO,
                       code_emit(code, OP_SUM, logs.items, logs.count));
}

static bool compile(Training *training, Arena *arena)
{
    const Prover *prover = training->prover;
    Sampling sampling = {.pupils = prover->pupils, .count = training->task->target_count};
    const Sample *sample =
        sample_ground(training->task, prover->expansion.program, &sampling, arena);
    if (!sample)
        return false;
    training->code = code_new(arena);
    training->count = (size_t)prover->embedding_count * DIMENSIONS;
    training->embeddings = code_inputs(training->code, training->count);
    training->similarities = RAW_ARRAY(arena, Slot, prover->unifications.count);
    for (size_t i = 0; i < prover->unifications.count; i++)
        training->similarities[i] = emit_similarity(training, prover->unifications.items[i]);
    training->loss = emit_loss(training, sample, arena);
    training->machine = machine_new(arena, training->code, lane_kernels(training->task->context));
    return true;
}

static void run_forward(Training *training)
{
    machine_load(training->machine, training->embeddings, training->count, training->parameters);
    machine_forward(training->machine);
}

static double descend_once(void *data, const Batch *batch, float *gradient)
{
    Training *training = data;
    (void)batch;
    run_forward(training);
    machine_set_adjoint(training->machine, training->loss, 1);
    machine_backward(training->machine);
    machine_collect(training->machine, training->embeddings, training->count, gradient);
    return machine_lanes(training->machine, training->loss)[0];
}

static bool descend(Training *training, Model *model)
{
    Task *task = training->task;
    Random random = random_stream(task->settings.seed, 0);
    training->parameters = RAW_ARRAY(task->arena, float, training->count *LANES);
    for (size_t i = 0; i < training->count * LANES; i++)
        training->parameters[i] = (float)(FIRST_SPREAD * random_normal(&random));
    ParameterGroup group = parameter_group(training->count * LANES, 0, 0);
    Objective objective = {training, training->parameters, &group, 1, 1, descend_once, NULL};
    Schedule schedule = {.epochs = task->settings.epochs ? task->settings.epochs : DEFAULT_EPOCHS,
                         .rate = task->settings.rate > 0 ? task->settings.rate : DEFAULT_RATE,
                         .decay = true,
                         .deadline = task->deadline,
                         .phase = "training embeddings"};
    if (train(task->context, model->arena, &objective, &schedule, &model->trace) == TRAIN_DIVERGED)
        return report_divergence(task->context, task->where);
    task_wind_up(task);
    run_forward(training);
    return true;
}

static bool learn_embeddings(Task *task, Model *model)
{
    Training training = {.task = task, .top_k = DEFAULT_TOP_K, .all_paths = true};
    if (!read_options(&training))
        return false;
    Templates templates = templates_unpruned(task, task->targets, task->target_count, task->arena);
    if (templates.count == 0) {
        report_error(task->context, task->where, "the method ntp needs a template");
        return report_hint(task->context,
                           "write one, or say `use templates.` and name some after `using`");
    }
    uint32_t copies = task->settings.rules ? task->settings.rules : DEFAULT_COPIES;
    training.prover = prover_new(task, &templates, copies, task->arena);
    Model before = *model;
    if (!compile(&training, task->arena) || !descend(&training, model) ||
        !prover_decode(task, training.prover, training.machine, training.similarities,
                       (int)training.restarts, copies, model))
        return false;
    model_install_since(model, &before, task->program);
    for (size_t i = 0; i < task->target_count; i++)
        if (!task->targets[i].own_facts &&
            !list_mistakes(task->engine, &task->targets[i], task->arena, model))
            return false;
    return true;
}

const Method ntp_method = {"ntp", "epochs rate rules depth top_k all_paths restarts negatives",
                           learn_embeddings};
