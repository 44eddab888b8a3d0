#include "learn/chains/controller.h"

#include "base/random.h"
#include "eval/matrix/path_rule.h"

#include <math.h>

enum { GATE_INPUT, GATE_FORGET, GATE_OUTPUT, GATE_CANDIDATE, GATE_COUNT };

/* An input is embedded as its share in each gate of each unit. */
enum { WIDTH = 32, INPUT_SIZE = GATE_COUNT * WIDTH };

/* The shared parameters are a row of WIDTH weights for each gate of each unit, then one for each
 * hop, then a bias for each element of A. */
enum { RECURRENT_SIZE = INPUT_SIZE * WIDTH };

/* A logit of B is this much of the product of two states, and this much more where it leans. */
static const double MATCH_SCALE = 0.3, LEANING = 3;
/* The first attentions are to be nearly even. */
static const double OUTPUT_SPREAD = 0.05;

typedef struct State {
    Slot hidden[WIDTH], cells[WIDTH];
} State;

static Slot emit_tanh(Code *code, Slot x)
{
    Slot half = code_unary(code, OP_SIGMOID, code_binary(code, OP_SUM, x, x));
    return code_binary(code, OP_SUBTRACT, code_binary(code, OP_SUM, half, half), SLOT_ONE);
}

static Slot emit_affine(Code *code, Slot row, const State *state, Slot bias)
{
    Slot pairs[2 * WIDTH + 2] = {bias, SLOT_ONE};
    size_t count = 2;
    for (uint32_t unit = 0; unit < WIDTH; unit++) {
        pairs[count] = row + unit;
        pairs[count + 1] = state->hidden[unit];
        count += state->hidden[unit] == SLOT_ZERO ? 0 : 2;
    }
    return code_emit(code, OP_DOT, pairs, count);
}

static State emit_lstm(const Controller *controller, const State *before, Slot input)
{
    Code *code = controller->code;
    State after;
    for (uint32_t unit = 0; unit < WIDTH; unit++) {
        Slot gates[GATE_COUNT];
        for (uint32_t gate = 0, row = unit * GATE_COUNT; gate < GATE_COUNT; gate++, row++) {
            Slot sum = emit_affine(code, controller->shared + row * WIDTH, before, input + row);
            gates[gate] =
                gate == GATE_CANDIDATE ? emit_tanh(code, sum) : code_unary(code, OP_SIGMOID, sum);
        }
        Slot pairs[] = {gates[GATE_FORGET], before->cells[unit], gates[GATE_INPUT],
                        gates[GATE_CANDIDATE]};
        after.cells[unit] = code_emit(code, OP_DOT, pairs, COUNT_OF(pairs));
        after.hidden[unit] =
            code_binary(code, OP_PRODUCT, gates[GATE_OUTPUT], emit_tanh(code, after.cells[unit]));
    }
    return after;
}

static void emit_hop_attention(const Controller *controller, const State *state, uint32_t step)
{
    const Signature *signature = controller->signature;
    uint32_t count = (uint32_t)signature->hops.count;
    Slot rows = controller->shared + RECURRENT_SIZE, biases = rows + count * WIDTH;
    Slot *logits = RAW_ARRAY(controller->arena, Slot, count);
    for (uint32_t place = 0; place < count; place++)
        logits[place] = emit_affine(controller->code, rows + place * WIDTH, state,
                                    biases + tensor_a(signature, step, place));
    code_softmax(controller->code, logits, count, SLOT_ONE,
                 controller->outputs + tensor_a(signature, step, 0));
}

static bool leans_to(const Controller *controller, uint32_t step, uint32_t earlier)
{
    if (step > controller->signature->depth)
        return earlier + 1 == step || controller->breaks >> earlier & 1;
    return earlier == (controller->breaks >> (step - 1) & 1 ? 0 : step - 1);
}

/* The result of a step goes by the state that follows it. */
static void emit_step_attention(const Controller *controller, const State *states, uint32_t step)
{
    Code *code = controller->code;
    uint32_t first = step > controller->signature->depth;
    Slot logits[MAX_HOPS + 1], pairs[WIDTH][2];
    for (uint32_t earlier = first; earlier < step; earlier++) {
        for (uint32_t unit = 0; unit < WIDTH; unit++) {
            pairs[unit][0] = states[step].hidden[unit];
            pairs[unit][1] = states[earlier + 1].hidden[unit];
        }
        Slot match = code_emit(code, OP_DOT, (const Slot *)pairs, 2 * WIDTH);
        Slot terms[] = {match, code_constant(code, MATCH_SCALE), code_constant(code, LEANING),
                        leans_to(controller, step, earlier) ? SLOT_ONE : SLOT_ZERO};
        logits[earlier] = code_emit(code, OP_DOT, terms, COUNT_OF(terms));
    }
    code_softmax(code, logits + first, step - first, SLOT_ONE,
                 controller->outputs + tensor_b(controller->signature, step, first));
}

static void emit_controller(Controller *controller)
{
    State states[MAX_HOPS + 2] = {0};
    controller->code = code_new(controller->arena);
    controller->shared = code_inputs(controller->code, controller->shared_count);
    controller->embedding = code_inputs(controller->code, controller->embedding_size);
    controller->outputs = NEW_ARRAY(controller->arena, Slot, controller->signature->size);
    for (uint32_t step = 1; step <= controller->signature->depth + 1; step++) {
        states[step] = emit_lstm(controller, &states[step - 1],
                                 controller->embedding + (step - 1) * INPUT_SIZE);
        emit_step_attention(controller, states, step);
        if (step <= controller->signature->depth)
            emit_hop_attention(controller, &states[step], step);
    }
}

static void draw_parameters(Controller *controller, uint64_t seed)
{
    Random random = random_stream(seed, 1);
    controller->parameters =
        arena_aligned(controller->arena, controller->parameter_count, sizeof(float));
    for (size_t i = 0; i < controller->parameter_count; i++) {
        double spread = i < RECURRENT_SIZE ? 1 / sqrt(WIDTH) : OUTPUT_SPREAD;
        controller->parameters[i] =
            (float)(random_normal(&random) * (i < controller->shared_count ? spread : 1));
    }
}

Controller *controller_new(Context *context, Arena *arena, const Signature *signature,
                           size_t target_count, uint32_t breaks, uint64_t seed)
{
    Controller *controller = NEW(arena, Controller);
    size_t shared = RECURRENT_SIZE + signature->hops.count * (WIDTH + signature->depth);
    size_t embedding = (size_t)(signature->depth + 1) * INPUT_SIZE;
    size_t count = shared + target_count * embedding;
    *controller = (Controller){.context = context,
                               .arena = arena,
                               .signature = signature,
                               .breaks = breaks,
                               .parameter_count = (count + LANES - 1) / LANES * LANES,
                               .shared_count = shared,
                               .embedding_size = embedding,
                               .machines = NEW_ARRAY(arena, Machine *, pool_size(context->pool))};
    draw_parameters(controller, seed);
    emit_controller(controller);
    return controller;
}

/* A run of the controller, in pieces of LANES targets. */
typedef struct Pass {
    const Controller *controller;
    const Indices *targets;
    float *const *tensors;   /* going backwards, their adjoints */
    float *gradient;         /* of which a piece touches only its own embeddings ... */
    float *shared_gradients; /* ... and its own row of these */
} Pass;

static size_t piece_count(const Indices *targets)
{
    return (targets->count + LANES - 1) / LANES;
}

static SparseRow targets_of(const Pass *pass, size_t piece)
{
    size_t first = piece * LANES;
    return (SparseRow){pass->targets->items + first,
                       (uint32_t)MIN(pass->targets->count - first, LANES)};
}

static size_t embedding_of(const Controller *controller, uint32_t target)
{
    return controller->shared_count + (size_t)target * controller->embedding_size;
}

static Machine *run_forward(const Controller *controller, SparseRow targets, unsigned worker)
{
    if (!controller->machines[worker])
        controller->machines[worker] = machine_new(arena_new(controller->arena), controller->code,
                                                   lane_kernels(controller->context));
    Machine *machine = controller->machines[worker];
    for (uint32_t i = 0; i < controller->shared_count; i++)
        machine_set(machine, controller->shared + i, controller->parameters[i]);
    for (uint32_t lane = 0; lane < LANES; lane++) {
        const float *embedding = controller->parameters +
                                 embedding_of(controller, targets.columns[lane % targets.count]);
        for (uint32_t i = 0; i < controller->embedding_size; i++)
            machine_lanes(machine, controller->embedding + i)[lane] = embedding[i];
    }
    machine_forward(machine);
    return machine;
}

static void forward_piece(void *data, size_t piece, unsigned worker)
{
    const Pass *pass = data;
    const Controller *controller = pass->controller;
    SparseRow targets = targets_of(pass, piece);
    unsigned mode = cpu_flush_denormals();
    const Machine *machine = run_forward(controller, targets, worker);
    cpu_restore_denormals(mode);
    for (uint32_t lane = 0; lane < targets.count; lane++)
        for (uint32_t i = 0; i < controller->signature->size; i++)
            pass->tensors[targets.columns[lane]][i] =
                machine_lanes(machine, controller->outputs[i])[lane];
}

void controller_forward(const Controller *controller, const Indices *targets, float *const *tensors)
{
    Pass pass = {.controller = controller, .targets = targets, .tensors = tensors};
    pool_run(controller->context->pool, piece_count(targets), forward_piece, &pass);
}

/* Sums the lanes of an adjoint, and clears them. */
static float take_sum(Machine *machine, Slot slot)
{
    float *lanes = machine_adjoint_lanes(machine, slot), sums[4] = {0};
    for (int first = 0; first < LANES; first += 4)
        for (int i = 0; i < 4; i++)
            sums[i] += lanes[first + i];
    machine_set_adjoint(machine, slot, 0);
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

static void backward_piece(void *data, size_t piece, unsigned worker)
{
    const Pass *pass = data;
    const Controller *controller = pass->controller;
    SparseRow targets = targets_of(pass, piece);
    unsigned mode = cpu_flush_denormals();
    Machine *machine = run_forward(controller, targets, worker);
    for (uint32_t lane = 0; lane < targets.count; lane++)
        for (uint32_t i = 0; i < controller->signature->size; i++)
            machine_adjoint_lanes(machine, controller->outputs[i])[lane] =
                pass->tensors[targets.columns[lane]][i];
    machine_backward(machine);
    for (uint32_t i = 0; i < controller->shared_count; i++)
        pass->shared_gradients[piece * controller->shared_count + i] =
            take_sum(machine, controller->shared + i);
    for (uint32_t i = 0; i < controller->embedding_size; i++) {
        for (uint32_t lane = 0; lane < targets.count; lane++)
            pass->gradient[embedding_of(controller, targets.columns[lane]) + i] +=
                machine_adjoint_lanes(machine, controller->embedding + i)[lane];
        machine_set_adjoint(machine, controller->embedding + i, 0);
    }
    cpu_restore_denormals(mode);
}

void controller_backward(const Controller *controller, const Indices *targets,
                         float *const *adjoints, float *gradient)
{
    Arena *scratch = arena_new(controller->arena);
    size_t pieces = piece_count(targets), count = controller->shared_count;
    Pass pass = {controller, targets, adjoints, gradient,
                 RAW_ARRAY(scratch, float, (pieces * count))};
    pool_run(controller->context->pool, pieces, backward_piece, &pass);
    for (size_t piece = 0; piece < pieces; piece++)
        for (size_t i = 0; i < count; i++)
            gradient[i] += pass.shared_gradients[piece * count + i];
    arena_free(scratch);
}
