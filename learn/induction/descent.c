#include "learn/induction/descent.h"

#include "base/sort.h"
#include "learn/induction/circuit.h"
#include "learn/induction/cover.h"

#include <math.h>
#include <string.h>

enum {
    MOST_NEGATIVES = 4000,
    POSITIVES_DRAWN = 48,
    NEGATIVES_PER_POSITIVE = 4,
    FEWEST_POSITIVES = 4, /* a stack that is too deep to be compiled for these is made shallower */
    WORK_PER_MATCH = 30
};

/* The proxy loss of equation 30 is log(N + floor P) - (1 + lambda) log P, where P and N are the
 * mean values of positive and negative examples. The floor keeps it finite for a rule with no
 * error. */
static const double lambda = 0.5, precision_floor = 0.05, least_mean = 1e-20;
/* What each rule does to the weight of a positive example that it covers, and of a negative one. */
static const double boost[LABEL_COUNT] = {0.8, 1.25};

static const double closure_handicap = 3;

typedef struct Proxy {
    const DescentOptions *options;
    Circuit *circuit;
    Slots values[LABEL_COUNT];
    Slot sums[LABEL_COUNT];
    Machine *machines[LABEL_COUNT]; /* the same one, if the powers are */
    float *logits;
} Proxy;

Booster booster_new(Problem *problem, const Grammar *grammar, const DescentOptions *options,
                    uint64_t stream)
{
    Booster booster = {
        .problem = problem,
        .grammar = grammar,
        .options = *options,
        .random =
            random_stream(problem->task->settings.seed, hash_combine(problem->relation, stream)),
        .count = MIN(problem_size(problem), problem->positive_count + MOST_NEGATIVES)};
    booster.weights = RAW_ARRAY(problem->arena, double, booster.count);
    for (size_t i = 0; i < booster.count; i++)
        booster.weights[i] = bits_has(problem->given, i) ? 1e-6 : 1;
    return booster;
}

/* Up to `most` examples from a range, by weight and without replacement (Efraimidis and Spirakis,
 * 2006). */
static Indices draw(Booster *booster, size_t begin, size_t end, size_t most, Arena *arena)
{
    double *keys = RAW_ARRAY(arena, double, end - begin);
    for (size_t i = begin; i < end; i++)
        keys[i - begin] = log(1 - random_uniform(&booster->random)) / booster->weights[i];
    Indices drawn = {sort_descending(arena, keys, end - begin), MIN(most, end - begin),
                     end - begin};
    for (size_t i = 0; i < drawn.count; i++)
        drawn.items[i] += (uint32_t)begin;
    return drawn;
}

/* The code is shared among examples, so none can be hidden from its own proof alone. Those that are
 * asked for leave the target's table instead. Returns the rows as they were. */
static Rows hide(Problem *problem, const Indices *hidden, Arena *arena)
{
    Rows whole = problem->knowledge->extensions.items[problem->relation].rows;
    whole.cells = COPY_ARRAY(arena, Argument, whole.cells, whole.count * whole.arity);
    bool *gone = NEW_ARRAY(arena, bool, whole.count);
    for (size_t i = 0; i < hidden->count; i++)
        gone[hidden->items[i]] = true;
    Rows rest = {.arity = whole.arity};
    for (size_t i = 0; i < whole.count; i++)
        if (!gone[i])
            rows_push(arena, &rest, rows_at(&whole, i));
    knowledge_set_rows(problem->knowledge, problem->relation, &rest);
    return whole;
}

static bool add_example(Proxy *proxy, Label label, uint32_t example)
{
    Circuit *circuit = proxy->circuit;
    Slot value = circuit_atom(circuit, rows_at(&circuit->problem->examples.rows, example));
    if (value == NONE)
        return false;
    if (value != SLOT_ZERO)
        value = code_unary(circuit->code, OP_CLIP, value);
    vec_push(circuit->arena, &proxy->values[label], value);
    return true;
}

/* Takes examples of both labels in turn, while the effort lasts. */
static bool compile(Proxy *proxy, const Indices drawn[LABEL_COUNT])
{
    const Indices *positives = &drawn[LABEL_POSITIVE], *negatives = &drawn[LABEL_NEGATIVE];
    size_t next = 0;
    bool room = true;
    for (size_t i = 0; room && i < positives->count; i++) {
        room = add_example(proxy, LABEL_POSITIVE, positives->items[i]);
        for (; room && next < (i + 1) * negatives->count / positives->count; next++)
            room = add_example(proxy, LABEL_NEGATIVE, negatives->items[next]);
    }
    proxy->circuit->problem->work += WORK_PER_MATCH * proxy->circuit->effort;
    return room || proxy->values[LABEL_POSITIVE].count > FEWEST_POSITIVES;
}

static bool compile_deepest(Booster *booster, Proxy *proxy, uint32_t depth, size_t effort,
                            Arena *arena)
{
    Problem *problem = booster->problem;
    size_t border = problem->positive_count;
    bool hiding = problem->hiding && problem->knowledge->extensions.items[problem->relation].usable;
    /* Every other round leaves most examples in the table, for recursive rules to stand on. */
    bool sparing = hiding && (booster->rounds++ % 2 == 1 || problem->target->own_facts);
    size_t wanted = MIN(POSITIVES_DRAWN, sparing ? (border + 2) / 3 : border);
    Indices drawn[] = {
        draw(booster, 0, border, wanted, arena),
        draw(booster, border, booster->count, NEGATIVES_PER_POSITIVE * wanted, arena)};
    Rows whole = hiding ? hide(problem, &drawn[LABEL_POSITIVE], arena) : (Rows){0};
    bool compiled = false;
    for (; depth > 0 && !compiled; depth--) {
        Arena *attempt = arena_new(arena);
        const Stack *stack = stack_new(attempt, booster->grammar, booster->options.shape,
                                       problem->target->arity, depth, effort / 4);
        *proxy = (Proxy){.options = &booster->options,
                         .circuit = stack ? circuit_new(attempt, problem, stack, effort) : NULL};
        compiled = stack && stack->way_count > 0 && compile(proxy, drawn);
        if (!compiled)
            arena_free(attempt);
        else
            booster->depth = depth;
    }
    if (hiding)
        knowledge_set_rows(problem->knowledge, problem->relation, &whole);
    return compiled;
}

/* Returns the loss of a lane, and sets the adjoints of its two sums. */
static double lane_loss(const Proxy *proxy, size_t lane)
{
    double shares[LABEL_COUNT], means[LABEL_COUNT];
    for (Label label = 0; label < LABEL_COUNT; label++) {
        shares[label] = 1 / (double)MAX(proxy->values[label].count, 1);
        means[label] = least_mean + shares[label] * machine_lanes(proxy->machines[label],
                                                                  proxy->sums[label])[lane];
    }
    double positive = means[LABEL_POSITIVE];
    double rest = means[LABEL_NEGATIVE] + precision_floor * positive;
    double slopes[] = {precision_floor / rest - (1 + lambda) / positive, 1 / rest};
    for (Label label = 0; label < LABEL_COUNT; label++)
        if (proxy->sums[label] != SLOT_ZERO)
            machine_adjoint_lanes(proxy->machines[label], proxy->sums[label])[lane] +=
                (float)(shares[label] * slopes[label]);
    return log(rest) - (1 + lambda) * log(positive);
}

static double proxy_gradient(void *data, const Batch *batch, float *gradient)
{
    (void)batch;
    Proxy *proxy = data;
    const Circuit *circuit = proxy->circuit;
    size_t count = proxy->machines[0] == proxy->machines[1] ? 1 : 2;
    for (size_t i = 0; i < count; i++) {
        machine_load(proxy->machines[i], circuit->logits, circuit->stack->way_count, proxy->logits);
        machine_forward(proxy->machines[i]);
    }
    double least = INFINITY;
    for (size_t lane = 0; lane < LANES; lane++)
        least = fmin(least, lane_loss(proxy, lane));
    for (size_t i = 0; i < count; i++) {
        machine_backward(proxy->machines[i]);
        machine_collect(proxy->machines[i], circuit->logits, circuit->stack->way_count, gradient);
    }
    circuit->problem->work += count * circuit->code->operands.columns.count / 2;
    return least;
}

static void start_machines(Proxy *proxy, Arena *arena)
{
    Circuit *circuit = proxy->circuit;
    double powers[] = {proxy->options->alpha, proxy->options->beta};
    for (Label label = 0; label < LABEL_COUNT; label++)
        proxy->sums[label] = code_emit(circuit->code, OP_SUM, proxy->values[label].items,
                                       proxy->values[label].count);
    for (Label label = 0; label < LABEL_COUNT; label++) {
        proxy->machines[label] =
            label > 0 && powers[label] == powers[0]
                ? proxy->machines[0]
                : machine_new(arena, circuit->code, lane_kernels(circuit->problem->task->context));
        machine_set(proxy->machines[label], circuit->power, powers[label]);
    }
}

/* A closure holds of so much that it would draw attention from the start, so it starts behind. */
static void draw_logits(Booster *booster, const Stack *stack, float *logits)
{
    const Extension *extensions = booster->problem->knowledge->extensions.items;
    for (size_t i = 0; i < stack->perceptrons.count; i++) {
        const Perceptron *perceptron = &stack->perceptrons.items[i];
        for (size_t j = 0; j < perceptron->ways.count; j++) {
            const Way *way = &perceptron->ways.items[j];
            const Sketch *body = &way->production->sketch;
            bool closure = !way->children && body->count > 0 &&
                           extensions[body->goals[0].relation].link_count > 0;
            for (size_t lane = 0; lane < LANES; lane++)
                *logits++ = (float)((random_normal(&booster->random) - closure_handicap * closure) /
                                    booster->options.alpha);
        }
    }
}

static bool descend(Booster *booster, Proxy *proxy, Arena *arena)
{
    const DescentOptions *options = &booster->options;
    Task *task = booster->problem->task;
    start_machines(proxy, arena);
    ParameterGroup group = parameter_group((size_t)proxy->circuit->stack->way_count * LANES, 0, 0);
    proxy->logits = arena_aligned(arena, group.count, sizeof(float));
    draw_logits(booster, proxy->circuit->stack, proxy->logits);
    Objective objective = {proxy, proxy->logits, &group, 1, 1, proxy_gradient, NULL};
    Schedule schedule = {
        .epochs = options->epochs, .rate = options->rate, .deadline = task->deadline};
    bool traced = options->trace && options->trace->count == 0;
    return proxy->sums[LABEL_POSITIVE] != SLOT_ZERO &&
           train(task->context, traced ? options->trace_arena : arena, &objective, &schedule,
                 traced ? options->trace : NULL) != TRAIN_DIVERGED;
}

/* False for a rule that is of no use. */
static bool reweigh(Booster *booster, const Sketch *sketch, Arena *arena)
{
    Problem *problem = booster->problem;
    Bits *cover = problem_new_set(problem, arena);
    if (sketch_is_circular(sketch) || sketch_unbound(sketch) & ~goal_variables(&sketch->head) ||
        !sketch_cover(problem, sketch, NULL, booster->count, cover))
        return false;
    for (size_t i = 0; i < booster->count; i++)
        if (bits_has(cover, i))
            booster->weights[i] *= boost[i >= problem->positive_count];
    return true;
}

void booster_round(Booster *booster, uint32_t depth, size_t effort, Arena *arena, Sketches *out)
{
    Problem *problem = booster->problem;
    if (problem->positive_count == 0 || task_must_stop(problem->task))
        return;
    if (effort == booster->effort)
        depth = MIN(depth, booster->depth);
    booster->effort = effort;
    booster->depth = 0;
    Arena *scratch = arena_new(problem->arena);
    Proxy proxy;
    Map seen = {0};
    bool trained = compile_deepest(booster, &proxy, depth, effort, scratch) &&
                   descend(booster, &proxy, scratch);
    for (size_t lane = 0; trained && lane < LANES; lane++) {
        Sketch sketch;
        if (!stack_decode(proxy.circuit->stack, proxy.logits + lane, LANES, &sketch))
            continue;
        sketch.head.relation = problem->relation;
        uint32_t *mark = map_at(scratch, &seen, sketch_hash(&sketch));
        if (*mark == NONE && reweigh(booster, &sketch, scratch))
            vec_push(arena, out, sketch);
        *mark = 0;
    }
    arena_free(scratch);
}
