/* Every instruction against finite differences, and every kind of vector against the others. */
#include "base/random.h"
#include "eval/vm/machine.h"
#include "learn/lnn/cone.h"
#include "tests/unit/support.h"

#include <math.h>

enum { INPUTS = 6, TRIALS = 20 };

typedef struct Probe {
    Code *code;
    Slot inputs, output;
} Probe;

static size_t operand_count(Op op)
{
    if (op == OP_SUBTRACT)
        return 2;
    return op > OP_SUBTRACT ? 1 : INPUTS;
}

/* The square of one instruction's result, so that its adjoint is not simply 1. */
static Probe probe_of(Arena *arena, Op op)
{
    Probe probe = {.code = code_new(arena)};
    probe.inputs = code_inputs(probe.code, INPUTS);
    Slot operands[INPUTS];
    for (Slot i = 0; i < INPUTS; i++)
        operands[i] = probe.inputs + i;
    Slot result = code_emit(probe.code, op, operands, operand_count(op));
    probe.output = code_binary(probe.code, OP_PRODUCT, result, result);
    return probe;
}

/* a = x0 + x1 b, and b = max(x2 a, x3), to their fixpoint. */
static Probe probe_of_loop(Arena *arena)
{
    Code *code = code_new(arena);
    Slot x = code_inputs(code, INPUTS);
    code_begin_loop(code, NOWHERE);
    Slot carry = code_carry(code);
    Slot a = code_emit(code, OP_DOT, (Slot[]){x, SLOT_ONE, x + 1, carry}, 4);
    Slot b = code_emit(code, OP_MAX_DOT, (Slot[]){x + 2, a, x + 3, SLOT_ONE}, 4);
    code_close_carry(code, carry, b);
    code_end_loop(code);
    return (Probe){code, x, code_binary(code, OP_PRODUCT, a, b)};
}

/* On both sides of 0 and of 1 where the instruction has a corner there. */
static double draw(Random *random, Op op)
{
    if (op == OP_ALL)
        return 0.7 + 0.3 * random_uniform(random);
    if (op == OP_LOG || op == OP_CARRY)
        return 0.05 + 0.85 * random_uniform(random);
    return 2 * random_uniform(random) - 0.5;
}

static Probe probe_for(Arena *arena, Op op)
{
    return op == OP_CARRY ? probe_of_loop(arena) : probe_of(arena, op);
}

static void run(Machine *machine, const Probe *probe)
{
    assert_true(machine_forward(machine));
    machine_set_adjoint(machine, probe->output, 1);
    machine_backward(machine);
}

static double slope_at(Machine *machine, const Probe *probe, Slot input)
{
    const double step = 1e-6;
    double *x = machine_exact(machine, input), middle = *x, sides[2];
    for (int side = 0; side < 2; side++) {
        *x = middle + (side ? step : -step);
        machine_forward(machine);
        sides[side] = *machine_exact(machine, probe->output);
    }
    *x = middle;
    return (sides[1] - sides[0]) / (2 * step);
}

static void gradients_match_finite_differences(void **state)
{
    Fixture *fixture = *state;
    Random random = random_stream(1, 0);
    for (Op op = OP_INPUT + 1; op < OP_COUNT; op++) {
        Probe probe = probe_for(fixture->arena, op);
        double steepest = 0;
        for (int trial = 0; trial < TRIALS; trial++) {
            Machine *machine = machine_new(fixture->arena, probe.code, &exact_kernels);
            for (Slot i = 0; i < INPUTS; i++)
                machine_set(machine, probe.inputs + i, draw(&random, op));
            run(machine, &probe);
            for (Slot i = probe.inputs; i < probe.inputs + INPUTS; i++) {
                double slope = slope_at(machine, &probe, i);
                if (fabs(*machine_adjoint_exact(machine, i) - slope) > 1e-5 * (1 + fabs(slope)))
                    fail_msg("op %d: %g, not %g", op, *machine_adjoint_exact(machine, i), slope);
                steepest = fmax(steepest, fabs(slope));
            }
        }
        assert_true((steepest > 0) == (op != OP_NONZERO));
    }
}

static Machine *run_lanes(Arena *arena, const Probe *probe, const Kernels *kernels,
                          const float *inputs)
{
    Machine *machine = machine_new(arena, probe->code, kernels);
    machine_load(machine, probe->inputs, INPUTS, inputs);
    run(machine, probe);
    return machine;
}

static void assert_close(double single, double exact)
{
    if (fabs(single - exact) > 1e-3 * (0.01 + fabs(exact)))
        fail_msg("%g in lanes, but %g", single, exact);
}

static void compare_with_exact(Arena *arena, const Probe *probe, const Machine *lanes, int lane)
{
    Machine *exact = machine_new(arena, probe->code, &exact_kernels);
    for (Slot i = probe->inputs; i < probe->inputs + INPUTS; i++)
        machine_set(exact, i, machine_lanes(lanes, i)[lane]);
    run(exact, probe);
    assert_close(machine_lanes(lanes, probe->output)[lane], *machine_exact(exact, probe->output));
    for (Slot i = probe->inputs; i < probe->inputs + INPUTS; i++)
        assert_close(machine_adjoint_lanes(lanes, i)[lane], *machine_adjoint_exact(exact, i));
}

static void every_vector_gives_the_same_bits(void **state)
{
    Fixture *fixture = *state;
    const Kernels *const kernels[] = {&portable_kernels, &avx2_kernels, &avx512_kernels};
    Random random = random_stream(2, 0);
    for (Op op = OP_INPUT + 1; op < OP_COUNT; op++) {
        Probe probe = probe_for(fixture->arena, op);
        float inputs[INPUTS * LANES];
        for (size_t i = 0; i < COUNT_OF(inputs); i++)
            inputs[i] = (float)draw(&random, op);
        const Machine *portable = run_lanes(fixture->arena, &probe, &portable_kernels, inputs);
        for (int lane = 0; lane < LANES; lane++)
            compare_with_exact(fixture->arena, &probe, portable, lane);
        for (CpuLevel level = CPU_AVX2; level <= MIN(cpu_level(), CPU_AVX512); level++) {
            const Machine *wide = run_lanes(fixture->arena, &probe, kernels[level], inputs);
            size_t size = code_size(probe.code) * portable_kernels.slot_size;
            assert_memory_equal(wide->values, portable->values, size);
            assert_memory_equal(wide->adjoints, portable->adjoints, size);
        }
    }
}

/* a = max(x, b) and b = a: a ties with its own echo, and all of its gradient must still reach x. */
static void a_tie_in_a_cycle_loses_no_gradient(void **state)
{
    Fixture *fixture = *state;
    Code *code = code_new(fixture->arena);
    Probe probe = {.code = code, .inputs = code_inputs(code, 1)};
    code_begin_loop(code, NOWHERE);
    Slot carry = code_carry(code);
    probe.output = code_binary(code, OP_MAX, carry, probe.inputs);
    code_close_carry(code, carry, probe.output);
    code_end_loop(code);
    Machine *machine = machine_new(fixture->arena, code, &exact_kernels);
    machine_set(machine, probe.inputs, 0.5);
    run(machine, &probe);
    assert_true(fabs(*machine_adjoint_exact(machine, probe.inputs) - 1) < 1e-12);
}

static void a_factor_of_zero_keeps_its_gradient(void **state)
{
    Fixture *fixture = *state;
    Code *code = code_new(fixture->arena);
    Slot x = code_inputs(code, 3);
    Probe probe = {code, x, code_emit(code, OP_PRODUCT, (Slot[]){x, x + 1, x + 2}, 3)};
    Machine *machine = machine_new(fixture->arena, code, &exact_kernels);
    machine_set(machine, x, 2);
    machine_set(machine, x + 2, 3);
    run(machine, &probe);
    assert_true(*machine_adjoint_exact(machine, x) == 0);
    assert_true(*machine_adjoint_exact(machine, x + 1) == 6);
}

/* Descent keeps the slacks above 0, so this covers every step that it can take. */
static void any_slacks_meet_the_constraints_of_a_connective(void **state)
{
    Fixture *fixture = *state;
    Random random = random_stream(3, 0);
    for (uint32_t trial = 0; trial < 200; trial++) {
        uint32_t width = 1 + trial % 6;
        double least = cone_least_alpha(width), sum = 0;
        double alpha = least + (1 - least) * (0.01 + 0.99 * random_uniform(&random));
        Code *code = code_new(fixture->arena);
        Slot slacks = code_inputs(code, width + 1);
        const Slot *point = cone_emit(code, alpha, width, slacks);
        Machine *machine = machine_new(fixture->arena, code, &exact_kernels);
        for (uint32_t i = 0; i <= width; i++)
            machine_set(machine, slacks + i,
                        random_below(&random, 2) * 5 * random_uniform(&random));
        machine_forward(machine);
        double bias = *machine_exact(machine, point[0]);
        for (uint32_t i = 1; i <= width; i++) {
            double weight = *machine_exact(machine, point[i]);
            assert_true(weight >= 0 && bias - alpha * weight <= 1 - alpha + 1e-8);
            sum += weight;
        }
        assert_true(bias - (1 - alpha) * sum >= alpha - 1e-8);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(gradients_match_finite_differences),
        FIXTURE_TEST(every_vector_gives_the_same_bits),
        FIXTURE_TEST(a_tie_in_a_cycle_loses_no_gradient),
        FIXTURE_TEST(a_factor_of_zero_keeps_its_gradient),
        FIXTURE_TEST(any_slacks_meet_the_constraints_of_a_connective),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
