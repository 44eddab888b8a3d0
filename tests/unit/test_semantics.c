/* Under each semantics, the gradient of a recursive program against finite differences. */
#include "eval/matrix/lower.h"
#include "eval/score.h"
#include "eval/vm/machine.h"
#include "parser/print.h"
#include "tests/unit/support.h"

#include <math.h>

static const char PROGRAM[] =
    "0.91 :: e(a, b). 0.83 :: e(b, c). 0.77 :: e(c, a). 0.58 :: e(a, c).\n"
    "0.13 :: shut(c).\n"
    "0.62 :: r(X, Y) :- e(X, Y).\n"
    "0.33 :: r(X, Z) :- r(X, Y), e(Y, Z), not shut(Z).\n"
    "0.47 :: r(X, Z) :- e(X, Y), e(Y, Z).\n";

enum { WEIGHTS = 8 };

typedef struct Weights {
    Slot first;
    size_t count;
    double values[WEIGHTS];
} Weights;

static Slot next_weight(void *data, const Clause *clause)
{
    Weights *weights = data;
    assert_true(weights->count < WEIGHTS);
    weights->values[weights->count] = clause->weight.value;
    return weights->first + (Slot)weights->count++;
}

/* The sum of the scores of r/2. */
static Slot compile(Fixture *fixture, Code *code, Weights *weights)
{
    Predicate r = fixture_predicate(fixture, "r", 2);
    Request request = {.goals = &(Goal){r, NULL}, .goal_count = 1};
    const Ground *ground = score_ground(fixture->engine, &request, fixture->arena);
    assert_non_null(ground);
    weights->first = code_inputs(code, WEIGHTS);
    LowerOptions options = {.leaves = {weights, next_weight, NULL}};
    Lowering *lowering = lower_ground(fixture->arena, ground, code, &options);
    const Indices *atoms = &ground_table(ground, r)->atoms;
    assert_int_equal(atoms->count, 9);
    Slot total = SLOT_ZERO;
    for (size_t i = 0; i < atoms->count; i++)
        total = code_binary(code, OP_SUM, total, lowered_atom(lowering, atoms->items[i]));
    return total;
}

static double total_with(Machine *machine, Slot total, Slot weight, double value)
{
    machine_set(machine, weight, value);
    assert_true(machine_forward(machine));
    return *machine_exact(machine, total);
}

static void check_gradient(SemanticsKind kind)
{
    const double step = 1e-6;
    Fixture *fixture = fixture_new(1);
    fixture_add(fixture,
                text_format(fixture->arena, "semantics %s.\n%s", semantics_name(kind), PROGRAM));
    Code *code = code_new(fixture->arena);
    Weights weights = {0};
    Slot total = compile(fixture, code, &weights);
    Machine *machine = machine_new(fixture->arena, code, &exact_kernels);
    for (Slot i = 0; i < weights.count; i++)
        machine_set(machine, weights.first + i, weights.values[i]);
    assert_true(machine_forward(machine));
    machine_set_adjoint(machine, total, 1);
    machine_backward(machine);

    int felt = 0;
    for (Slot i = 0; i < weights.count; i++) {
        Slot weight = weights.first + i;
        double rise = total_with(machine, total, weight, weights.values[i] + step) -
                      total_with(machine, total, weight, weights.values[i] - step);
        double adjoint = *machine_adjoint_exact(machine, weight);
        machine_set(machine, weight, weights.values[i]);
        if (fabs(adjoint - rise / (2 * step)) > 1e-6 * (1 + fabs(adjoint)))
            fail_msg("%s, weight %u: %g, not %g", semantics_name(kind), i, adjoint,
                     rise / (2 * step));
        felt += adjoint != 0;
    }
    assert_true(felt >= 4);
    fixture_free(fixture);
}

static void gradients_match_finite_differences(void **state)
{
    (void)state;
    for (SemanticsKind kind = SEMANTICS_MAX_PRODUCT; kind <= SEMANTICS_PROBABILITY; kind++)
        check_gradient(kind);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(gradients_match_finite_differences)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
