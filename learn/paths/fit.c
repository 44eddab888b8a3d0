/* A row is a sum of weights. An answer with the score s, whose rivals have the scores r, loses
 * log(exp(s) + sum(exp(r))) - s, so the answers of one query do not compete with each other.
 *
 * Each batch is a program of its own. All begin with the same inputs, and take turns on one
 * machine. */
#include "learn/paths/fit.h"

#include "learn/ranking.h"

#include <assert.h>
#include <math.h>

enum { LEAST_BATCHES = 8, MOST_BATCHES = 48, ENTRIES_PER_WEIGHT = 40 };
static const double DEFAULT_RATE = 0.1;

Family family_of(const PathRule *rule)
{
    if (rule->anchored)
        return rule->end < ENTITY_SELF ? FAMILY_CLOSED : FAMILY_OPEN;
    return (Family)MIN(rule->length - 1, FAMILY_LONG);
}

/* The inputs of every batch. */
enum { EVEN_SLOT = SLOT_ONE + 1, SIZE_SLOTS, WEIGHT_SLOTS = SIZE_SLOTS + SIZE_COUNT };

typedef struct Compiler {
    Arena *arena;
    const Table *table;
    bool labelled;
    Code *code;
    Slots operands;
    Slots scores; /* of the rows of the last contest, with the logarithms of their sizes added */
    Slots losses;
} Compiler;

static void start_code(Compiler *compiler, size_t weight_count)
{
    compiler->code = code_new(compiler->arena);
    code_inputs(compiler->code, WEIGHT_SLOTS - EVEN_SLOT + weight_count);
    compiler->losses.count = 0;
}

static Slot emit_row(Compiler *compiler, uint32_t index)
{
    SparseRow row = sparse_row(&compiler->table->rows, index);
    uint8_t size = compiler->table->sizes.items[index];
    vec_reserve(compiler->arena, &compiler->operands, (size_t)row.count + 1);
    Slot *operands = compiler->operands.items;
    for (uint32_t i = 0; i < row.count; i++)
        operands[i] = WEIGHT_SLOTS + row.columns[i];
    operands[row.count] = size > 0 ? SIZE_SLOTS + size : SLOT_ZERO;
    return code_emit(compiler->code, OP_SUM, operands, row.count + 1);
}

static void emit_duel(Compiler *compiler, Slot winner, Slot loser)
{
    Slot both = code_binary(compiler->code, OP_LOG_SUM_EXP, winner, loser);
    Slot loss = code_binary(compiler->code, OP_SUBTRACT, both, winner);
    vec_push(compiler->arena, &compiler->losses, loss);
}

static void emit_contest(Compiler *compiler, Contest contest)
{
    compiler->scores.count = 0;
    vec_reserve(compiler->arena, &compiler->scores, (size_t)contest.answers + contest.rivals + 1);
    for (uint32_t i = 0; i < contest.answers + contest.rivals; i++) {
        Slot score = emit_row(compiler, contest.first + i);
        vec_push(compiler->arena, &compiler->scores, score);
    }
    const Slot *scores = compiler->scores.items;
    assert(scores);
    Slot bar = EVEN_SLOT;
    if (compiler->labelled)
        for (uint32_t i = 0; i < contest.rivals; i++)
            emit_duel(compiler, bar, scores[contest.answers + i]);
    else if (contest.rivals == 0)
        return;
    else
        bar = code_emit(compiler->code, OP_LOG_SUM_EXP, scores + contest.answers, contest.rivals);
    for (uint32_t i = 0; i < contest.answers; i++)
        emit_duel(compiler, scores[i], bar);
}

static Slot emit_loss(Compiler *compiler)
{
    return code_emit(compiler->code, OP_SUM, compiler->losses.items, compiler->losses.count);
}

static Machine *start_machine(const Topic *topic, Arena *arena, const Code *code)
{
    Machine *machine = machine_new(arena, code, lane_kernels(topic->study->task->context));
    machine_set(machine, EVEN_SLOT, EVEN_SCORE);
    for (int size = 0; size < SIZE_COUNT; size++)
        machine_set(machine, SIZE_SLOTS + size, (double)size / SIZE_STEPS);
    return machine;
}

typedef struct Descent {
    Weights *weights;
    Machine *machine;
    const Code **codes; /* for each batch */
    Slot *losses;
} Descent;

static double add_gradient(void *data, const Batch *batch, float *gradient)
{
    const Descent *descent = data;
    Machine *machine = descent->machine;
    Slot loss = descent->losses[batch->items[0]];
    machine->code = descent->codes[batch->items[0]];
    machine_load(machine, WEIGHT_SLOTS, descent->weights->count, descent->weights->lanes);
    machine_forward(machine);
    machine_set_adjoint(machine, loss, 1);
    machine_backward(machine);
    machine_collect(machine, WEIGHT_SLOTS, descent->weights->count, gradient);
    return machine_lanes(machine, loss)[MIDDLE_LANE];
}

static Descent compile_batches(const Topic *topic, Arena *arena, const Table *table,
                               Weights *weights, size_t batches)
{
    Descent descent = {weights, NULL, RAW_ARRAY(arena, const Code *, batches),
                       RAW_ARRAY(arena, Slot, batches)};
    Compiler compiler = {.arena = arena, .table = table, .labelled = topic->labelled};
    const Code *longest = NULL;
    for (size_t batch = 0; batch < batches; batch++) {
        start_code(&compiler, weights->count);
        for (size_t i = batch; i < table->contests.count; i += batches)
            emit_contest(&compiler, table->contests.items[i]);
        descent.losses[batch] = emit_loss(&compiler);
        descent.codes[batch] = compiler.code;
        if (!longest || code_size(compiler.code) > code_size(longest))
            longest = compiler.code;
    }
    descent.machine = start_machine(topic, arena, longest);
    return descent;
}

/* The lanes are four profiles, each at four strengths of L2. */
typedef struct Profile {
    float l1;
    float l2[FAMILY_COUNT]; /* times the strength */
} Profile;

static const float STRENGTHS[] = {1.5F, 5, 16, 60};
static const Profile PROFILES[] = {{0.04F, {1.5F, 1.5F, 5, 0.5F, 1.5F}},
                                   {1.2F, {0, 1, 4, 1, 2}},
                                   {2.5F, {0, 1, 2, 1, 1}},
                                   {0.5F, {0.2F, 1, 6, 2, 8}}};
/* Rules of one hop are few, and in some graphs all but certain, for a fact or against it. So some
 * profiles leave them nearly free. */
static const float DIRECT_L1 = 0.3F, LEAST_L2 = 0.3F;
/* Where many rules of a family reach one fact, each must move slowly. */
static const float RATES[FAMILY_COUNT] = {3, 0.7F, 0.15F, 0.7F, 0.3F};

/* The penalties are those of the whole loss, of which a step sees one batch. */
static ParameterGroup family_group(Family family, size_t count, size_t batches)
{
    ParameterGroup group = parameter_group(count * LANES, 0, 0);
    for (int lane = 0; lane < LANES; lane++) {
        const Profile *profile = &PROFILES[lane / COUNT_OF(STRENGTHS)];
        float l2 = profile->l2[family] * STRENGTHS[lane % COUNT_OF(STRENGTHS)];
        group.rate[lane] = RATES[family];
        group.l1[lane] =
            (family == FAMILY_DIRECT ? MIN(profile->l1, DIRECT_L1) : profile->l1) / (float)batches;
        group.l2[lane] = MAX(l2, LEAST_L2) / (float)batches;
    }
    return group;
}

bool fit_table(Topic *topic, const Table *table, Weights *weights, uint32_t epochs, Trace *trace)
{
    const Task *task = topic->study->task;
    if (table->contests.count == 0 || weights->count == 0)
        return true;
    /* A step passes over all weights, which a batch should outweigh. */
    size_t batches = table->rows.columns.count / (ENTRIES_PER_WEIGHT * weights->count);
    batches = MIN(MIN(MAX(batches, LEAST_BATCHES), MOST_BATCHES), table->contests.count);
    Arena *scratch = arena_new(topic->arena);
    Descent descent = compile_batches(topic, scratch, table, weights, batches);
    ParameterGroup groups[FAMILY_COUNT];
    for (Family family = 0; family < FAMILY_COUNT; family++) {
        groups[family] = family_group(family, weights->counts[family], batches);
        groups[family].least = topic->study->against ? -INFINITY : 0;
    }
    Objective objective = {&descent, weights->lanes, groups, FAMILY_COUNT,
                           batches,  add_gradient,   NULL};
    Schedule schedule = {.epochs = epochs,
                         .batch = 1,
                         .rate = task->settings.rate ? task->settings.rate : DEFAULT_RATE,
                         .decay = true,
                         .deadline = topic->deadline,
                         .seed = random_next(&topic->random)};
    TrainResult result = train(task->context, topic->arena, &objective, &schedule, trace);
    arena_free(scratch);
    return result != TRAIN_DIVERGED;
}

/* The rank of an answer is estimated from the sizes of the rows that beat it. */
static double reciprocal_rank(const float *scores, const double *sizes, Contest contest,
                              uint32_t answer)
{
    double above = 0, tied = 0;
    float own = scores[(size_t)answer * LANES];
    for (uint32_t i = contest.answers; i < contest.answers + contest.rivals; i++) {
        float lead = scores[(size_t)i * LANES] - own;
        above += lead > 1e-4F ? sizes[i] : 0;
        tied += fabsf(lead) <= 1e-4F ? sizes[i] : 0;
    }
    Ranks ranks = {0};
    ranks_add(&ranks, (size_t)(above + 0.5), (size_t)(tied + 0.5));
    return ranks.reciprocal;
}

/* `scores` has the lanes of each row of the table, and `sizes` what each stands for. */
static void mark_contest(Marks *marks, const float *scores, const double *sizes, Contest contest,
                         bool labelled)
{
    uint32_t count = labelled ? contest.answers + contest.rivals : contest.answers;
    scores += (size_t)contest.first * LANES;
    marks->count += count;
    for (uint32_t i = 0; i < count; i++)
        for (int lane = 0; lane < LANES; lane++)
            marks->gains[lane] +=
                labelled ? (scores[i * LANES + lane] > EVEN_SCORE) == (i < contest.answers)
                         : reciprocal_rank(scores + lane, sizes + contest.first, contest, i);
}

Marks judge_table(Topic *topic, const Table *table, const Weights *weights)
{
    Arena *scratch = arena_new(topic->arena);
    Compiler compiler = {.arena = scratch, .table = table, .labelled = topic->labelled};
    uint32_t rows = sparse_row_count(&table->rows);
    Slot *slots = RAW_ARRAY(scratch, Slot, rows);
    start_code(&compiler, weights->count);
    for (size_t i = 0; i < table->contests.count; i++) {
        emit_contest(&compiler, table->contests.items[i]);
        for (size_t j = 0; j < compiler.scores.count; j++)
            slots[table->contests.items[i].first + j] = compiler.scores.items[j];
    }
    Slot loss = emit_loss(&compiler);
    Machine *machine = start_machine(topic, scratch, compiler.code);
    machine_load(machine, WEIGHT_SLOTS, weights->count, weights->lanes);
    machine_forward(machine);

    float *scores = RAW_ARRAY(scratch, float, (size_t)rows *LANES);
    double *sizes = RAW_ARRAY(scratch, double, rows);
    for (uint32_t row = 0; row < rows; row++) {
        float offset = *machine_lanes(machine, SIZE_SLOTS + table->sizes.items[row]);
        sizes[row] = exp((double)offset);
        for (int lane = 0; lane < LANES; lane++)
            scores[(size_t)row * LANES + lane] = machine_lanes(machine, slots[row])[lane] - offset;
    }
    Marks marks = {0};
    for (size_t i = 0; i < table->contests.count; i++)
        mark_contest(&marks, scores, sizes, table->contests.items[i], topic->labelled);
    for (int lane = 0; lane < LANES; lane++)
        marks.losses[lane] = machine_lanes(machine, loss)[lane];
    arena_free(scratch);
    return marks;
}
