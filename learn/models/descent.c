#include "learn/models/descent.h"

#include "learn/train.h"

#define RATE 0.3
/* Halfway values meet most constraints, so a term pushes each towards 0 or 1. Its weight rises
 * from 0 to this in each run. */
#define SHARPENING 0.5
/* How much of a value is replaced by noise before each run. */
#define SHAKE 0.5

typedef struct Loss {
    Arena *arena;
    const Descent *descent;
    Code *code;
    Slot atoms;      /* the first of v */
    Slot sharpening; /* an input */
    Slot *literals;  /* w = [v; 1 - v] */
    Slot *bodies;    /* 1 - min1(Q(1 - w)) */
    Slots operands;  /* of the next instruction */
    Slots terms;     /* pairs, whose products add up to ... */
    Slot total;      /* ... this */
    Machine *machine;
} Loss;

Descent descent_new(Arena *arena, const Ground *ground)
{
    size_t count = ground->atoms.count * LANES;
    Descent descent = {.arena = arena,
                       .ground = ground,
                       .random = random_stream(program_context(ground->program)->seed, 0),
                       .values = arena_aligned(arena, count, sizeof(float))};
    for (size_t i = 0; i < count; i++)
        descent.values[i] = (float)random_uniform(&descent.random);
    return descent;
}

static void append_row(Arena *arena, Sparse *matrix, SparseRow row)
{
    for (uint32_t i = 0; i < row.count; i++)
        sparse_add(arena, matrix, row.columns[i]);
    sparse_end_row(arena, matrix);
}

void descent_add_loop(Descent *descent, const Unfounded *loop)
{
    append_row(descent->arena, &descent->loop_matrix, loop->atoms);
    append_row(descent->arena, &descent->supports, loop->supports);
}

static Slot reduce(Loss *loss, Op op, const Slot *slots, SparseRow row)
{
    loss->operands.count = 0;
    for (uint32_t i = 0; i < row.count; i++)
        vec_push(loss->arena, &loss->operands, slots[row.columns[i]]);
    return code_emit(loss->code, op, loss->operands.items, row.count);
}

static void add_term(Loss *loss, Slot x, Slot y)
{
    vec_push(loss->arena, &loss->terms, x);
    vec_push(loss->arena, &loss->terms, y);
}

/* The squared distance from v to h = min1(D(1 - min1(Q(1 - w)))), by Proposition 1. */
static void add_completion(Loss *loss)
{
    const Ground *ground = loss->descent->ground;
    Code *code = loss->code;
    for (size_t rule = 0; rule < ground->rules.count; rule++)
        loss->bodies[rule] =
            reduce(loss, OP_ALL, loss->literals, sparse_row(&ground->program_matrix, rule));
    for (uint32_t atom = 0; atom < ground->atoms.count; atom++) {
        Slot sum = reduce(loss, OP_SUM, loss->bodies, sparse_row(&ground->head_matrix, atom));
        Slot gap =
            code_binary(code, OP_SUBTRACT, loss->atoms + atom, code_unary(code, OP_CLIP, sum));
        add_term(loss, gap, gap);
    }
}

/* A row of C counts where its body holds; a loop, where it holds and no outside body does. */
static void add_violations(Loss *loss, const Slot *negations)
{
    const Descent *descent = loss->descent;
    const Sparse *constraints = &descent->ground->constraint_matrix;
    for (uint32_t i = 0; i < sparse_row_count(constraints); i++)
        add_term(loss, reduce(loss, OP_ALL, loss->literals, sparse_row(constraints, i)), SLOT_ONE);
    for (uint32_t i = 0; i < sparse_row_count(&descent->loop_matrix); i++) {
        Slot broken = reduce(loss, OP_SUM, negations, sparse_row(&descent->loop_matrix, i));
        Slot upheld = reduce(loss, OP_SUM, loss->bodies, sparse_row(&descent->supports, i));
        Slot satisfied = code_binary(loss->code, OP_SUM, broken, upheld);
        add_term(loss, code_unary(loss->code, OP_NOT, satisfied), SLOT_ONE);
    }
}

static void emit_loss(Loss *loss)
{
    const Ground *ground = loss->descent->ground;
    Code *code = loss->code = code_new(loss->arena);
    Slot *negations = RAW_ARRAY(loss->arena, Slot, ground->atoms.count);
    loss->sharpening = code_inputs(code, 1);
    loss->literals = RAW_ARRAY(loss->arena, Slot, 2 * ground->atoms.count);
    loss->bodies = RAW_ARRAY(loss->arena, Slot, ground->rules.count);
    loss->atoms = code_inputs(code, ground->atoms.count);
    for (uint32_t atom = 0; atom < ground->atoms.count; atom++) {
        Slot value = loss->literals[ground_literal(atom, false)] = loss->atoms + atom;
        negations[atom] = code_unary(code, OP_NOT, value);
        loss->literals[ground_literal(atom, true)] = negations[atom];
        add_term(loss, loss->sharpening, code_binary(code, OP_PRODUCT, value, negations[atom]));
    }
    add_completion(loss);
    add_violations(loss, negations);
    loss->total = code_emit(code, OP_DOT, loss->terms.items, loss->terms.count);
}

static double gradient_of(void *data, const Batch *batch, float *gradient)
{
    Loss *loss = data;
    size_t count = loss->descent->ground->atoms.count;
    machine_set(loss->machine, loss->sharpening, SHARPENING * batch->progress);
    machine_load(loss->machine, loss->atoms, count, loss->descent->values);
    machine_forward(loss->machine);
    machine_set_adjoint(loss->machine, loss->total, 1);
    machine_backward(loss->machine);
    machine_collect(loss->machine, loss->atoms, count, gradient);
    double total = 0;
    for (uint32_t lane = 0; lane < LANES; lane++)
        total += machine_lanes(loss->machine, loss->total)[lane];
    return total;
}

void descent_run(Descent *descent, uint32_t steps)
{
    Context *context = program_context(descent->ground->program);
    Loss loss = {.arena = arena_new(descent->arena), .descent = descent};
    emit_loss(&loss);
    loss.machine = machine_new(loss.arena, loss.code, lane_kernels(context));

    ParameterGroup group = parameter_group(descent->ground->atoms.count * LANES, 0, 0);
    group.least = 0;
    group.most = 1;
    for (size_t i = 0; i < group.count; i++)
        descent->values[i] +=
            (float)(SHAKE * (random_uniform(&descent->random) - descent->values[i]));
    Objective objective = {.data = &loss,
                           .parameters = descent->values,
                           .groups = &group,
                           .group_count = 1,
                           .item_count = 1,
                           .gradient = gradient_of};
    train(context, loss.arena, &objective, &(Schedule){.epochs = steps, .rate = RATE}, NULL);
    arena_free(loss.arena);
}

void descent_round(const Descent *descent, uint32_t lane, Truth *truths)
{
    for (uint32_t atom = 0; atom < descent->ground->atoms.count; atom++)
        truth_set(truths, ground_literal(atom, false),
                  descent->values[(size_t)atom * LANES + lane] > 0.5F);
}
