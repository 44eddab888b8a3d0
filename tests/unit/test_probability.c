/* The code that decision diagrams become: its gradients, its size, and networks as its variables.
 */
#include "eval/matrix/lower.h"
#include "eval/score.h"
#include "eval/vm/machine.h"
#include "tests/unit/support.h"

#include <math.h>
#include <string.h>

enum { IMAGES = 64, CLASSES = 10, MOST_WEIGHTS = 16 };

/* The probability of `goal`, as a function of the open weights and of the network's outputs. */
typedef struct Compiled {
    const Ground *ground;
    Code *code;
    Machine *machine;
    Slot weights, outputs, result;
    uint32_t weight_count;
} Compiled;

static void list_images(const Neural *self, const Program *program, Arena *arena, Rows *out)
{
    (void)self;
    (void)program;
    for (Value image = 0; image < IMAGES; image++)
        rows_push(arena, out, &(Value){SMALL_ZERO + image});
}

static void declare_digits(Fixture *fixture)
{
    Value *classes = NEW_ARRAY(fixture->arena, Value, CLASSES);
    for (Value i = 0; i < CLASSES; i++)
        classes[i] = SMALL_ZERO + i;
    Neural *neural = NEW(fixture->arena, Neural);
    *neural = (Neural){.classes = classes, .class_count = CLASSES, .list_inputs = list_images};
    program_set_neural(fixture->program, fixture_predicate(fixture, "digit", 2), neural);
}

static Slot weight_input(void *data, const Clause *clause)
{
    Compiled *compiled = data;
    if (clause->weight.kind != WEIGHT_OPEN)
        return NONE;
    assert_true(compiled->weight_count < MOST_WEIGHTS);
    return compiled->weights + compiled->weight_count++;
}

static Slot output_input(void *data, uint32_t atom)
{
    const Compiled *compiled = data;
    const Value *row = ground_row(compiled->ground, atom);
    return compiled->outputs + (row[0] - SMALL_ZERO) * CLASSES + (row[1] - SMALL_ZERO);
}

/* Every output starts at 1 / CLASSES. */
static Compiled compile(Fixture *fixture, const char *name)
{
    Goal goal = {fixture_predicate(fixture, name, 0), NULL};
    Request request = {.goals = &goal, .goal_count = 1};
    Compiled compiled = {.ground = score_ground(fixture->engine, &request, fixture->arena),
                         .code = code_new(fixture->arena)};
    assert_non_null(compiled.ground);
    compiled.weights = code_inputs(compiled.code, MOST_WEIGHTS);
    compiled.outputs = code_inputs(compiled.code, IMAGES * CLASSES);
    LowerOptions options = {.leaves = {&compiled, weight_input, output_input}};
    Lowering *lowering = lower_ground(fixture->arena, compiled.ground, compiled.code, &options);
    assert_non_null(lowering);
    compiled.result =
        lowered_atom(lowering, ground_find(compiled.ground, goal.predicate, &(Value){0}));
    assert_int_not_equal(compiled.result, NONE);
    compiled.machine = machine_new(fixture->arena, compiled.code, &exact_kernels);
    for (Slot i = 0; i < IMAGES * CLASSES; i++)
        machine_set(compiled.machine, compiled.outputs + i, 1.0 / CLASSES);
    return compiled;
}

static double evaluate(const Compiled *compiled)
{
    assert_true(machine_forward(compiled->machine));
    return *machine_exact(compiled->machine, compiled->result);
}

/* Differences are taken inwards, so that they hold at 0 and 1 too. */
static void check_gradients(const Compiled *compiled, const double *weights, size_t weight_count)
{
    Machine *machine = compiled->machine;
    for (uint32_t i = 0; i < compiled->weight_count; i++) {
        machine_set(machine, compiled->weights + i, weights[i % weight_count]);
        machine_set_adjoint(machine, compiled->weights + i, 0);
    }
    double value = evaluate(compiled), largest = 0;
    machine_set_adjoint(machine, compiled->result, 1);
    machine_backward(machine);
    for (uint32_t i = 0; i < compiled->weight_count; i++) {
        double weight = weights[i % weight_count], step = weight > 0.5 ? -1e-7 : 1e-7;
        machine_set(machine, compiled->weights + i, weight + step);
        double slope = (evaluate(compiled) - value) / step;
        machine_set(machine, compiled->weights + i, weight);
        assert_true(fabs(slope - *machine_adjoint_exact(machine, compiled->weights + i)) < 1e-5);
        largest = fmax(largest, fabs(slope));
    }
    assert_true(largest > 0.01);
}

static void test_gradients_through_recursion_and_negation(void **state)
{
    fixture_add(*state, "semantics probability. ? :: e(a, b). ? :: e(b, c). ? :: e(c, a)."
                        "? :: e(a, c). ? :: e(c, b). ? :: shut(b). at(a)."
                        "? :: at(Y) :- at(X), e(X, Y), not shut(X). goal :- at(b), at(c).");
    Compiled compiled = compile(*state, "goal");
    assert_int_equal(compiled.weight_count, 6); /* e(c, a) makes no difference */
    check_gradients(&compiled, (double[]){0.3, 0.6, 0.8, 0.45}, 4);
    check_gradients(&compiled, (double[]){1}, 1);
}

static void test_gradients_at_zero_and_one(void **state)
{
    fixture_add(*state,
                "semantics probability. ? :: x. ? :: y. goal :- x, not y. goal :- y, not x.");
    Compiled compiled = compile(*state, "goal");
    for (int corner = 0; corner < 4; corner++)
        check_gradients(&compiled, (double[]){corner & 1, corner >> 1}, 2);
}

static void test_gradients_of_a_choice(void **state)
{
    fixture_add(*state, "semantics probability. n(1..2). ?(0.2) :: a(X); ?(0.2) :: b(X) :- n(X)."
                        "goal :- a(1), not b(2). goal :- not a(1), not b(1), b(2).");
    Compiled compiled = compile(*state, "goal");
    check_gradients(&compiled, (double[]){0.2, 0.45}, 2);
}

static void test_an_input_has_one_class(void **state)
{
    declare_digits(*state);
    fixture_add(*state, "sum(A, B, S) :- digit(A, X), digit(B, Y), S = X + Y."
                        "apart :- sum(0, 1, 4). twice :- sum(0, 0, 4). odd :- sum(0, 0, 5).");
    Compiled apart = compile(*state, "apart"), twice = compile(*state, "twice");
    assert_true(fabs(evaluate(&apart) - 0.05) < 1e-12);
    assert_true(fabs(evaluate(&twice) - 0.1) < 1e-12);
    assert_int_equal(compile(*state, "odd").result, SLOT_ZERO);
}

static void test_guards_cost_nothing(void **state)
{
    declare_digits(*state);
    fixture_add(*state, "goal :- digit(0, _), digit(1, _), digit(2, _), I in 0..2, digit(I, 7).");
    Compiled compiled = compile(*state, "goal");
    assert_true(fabs(evaluate(&compiled) - (1 - 0.9 * 0.9 * 0.9)) < 1e-12);
    assert_true(compiled.code->operands.columns.count < 60);
}

/* Each digit of the sum is 5, which leaves 6 or 5 pairs that give no carry, and 4 or 5 that do. */
static void test_a_long_sum_has_linear_code(void **state)
{
    declare_digits(*state);
    fixture_add(*state, "place(0..29). carry(0, 0)."
                        "pair(I, S) :- place(I), J = I + 30, digit(I, X), digit(J, Y), S = X + Y."
                        "carry(J, D) :- pair(I, S), carry(I, C), (S + C) mod 10 = 5,"
                        "               D = (S + C) // 10, J = I + 1."
                        "short :- carry(15, _). long :- carry(30, _).");
    Compiled fifteen = compile(*state, "short"), thirty = compile(*state, "long");
    assert_true(fabs(evaluate(&fifteen) / 1e-15 - 1) < 1e-9);
    assert_true(fabs(evaluate(&thirty) / 1e-30 - 1) < 1e-9);
    assert_true(fifteen.code->operands.columns.count < 15 * 100);
    assert_true(thirty.code->operands.columns.count < 30 * 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(test_gradients_through_recursion_and_negation),
        FIXTURE_TEST(test_gradients_at_zero_and_one),
        FIXTURE_TEST(test_gradients_of_a_choice),
        FIXTURE_TEST(test_an_input_has_one_class),
        FIXTURE_TEST(test_guards_cost_nothing),
        FIXTURE_TEST(test_a_long_sum_has_linear_code),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
