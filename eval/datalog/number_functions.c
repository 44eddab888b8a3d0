/* The built-in functions of numbers. */
#include "eval/datalog/function.h"

#include <math.h>

static Outcome absolute(const Call *call)
{
    Scalar x = call->args[0];
    return scalar_real(x) < 0 ? scalar_operate(OPERATOR_NEGATE, x, x) : (Outcome){.result = x};
}

static Outcome sign(const Call *call)
{
    double x = scalar_real(call->args[0]);
    return outcome_integer((x > 0) - (x < 0));
}

static Outcome extreme(const Call *call, int direction)
{
    Scalar best = call->args[0];
    for (uint32_t i = 1; i < call->count; i++)
        if (scalar_compare(call->symbols, call->args[i], best) * direction > 0)
            best = call->args[i];
    return (Outcome){.result = best};
}

static Outcome least(const Call *call)
{
    return extreme(call, -1);
}

static Outcome greatest(const Call *call)
{
    return extreme(call, 1);
}

static Outcome to_integer(Scalar x, double (*rounding)(double))
{
    if (x.kind == VALUE_INTEGER)
        return (Outcome){.result = x};
    double whole = rounding(x.real);
    return whole >= -0x1p63 && whole < 0x1p63 ? outcome_integer((int64_t)whole)
                                              : outcome_problem(INTEGER_OVERFLOW);
}

static Outcome round_down(const Call *call)
{
    return to_integer(call->args[0], floor);
}

static Outcome round_up(const Call *call)
{
    return to_integer(call->args[0], ceil);
}

static Outcome round_inwards(const Call *call)
{
    return to_integer(call->args[0], trunc);
}

/* To an integer, or to a number of decimal places. */
static Outcome round_nearest(const Call *call)
{
    if (call->count == 1)
        return to_integer(call->args[0], round);
    if (call->args[1].kind != VALUE_INTEGER)
        return outcome_problem(NOT_AN_INTEGER);
    double x = scalar_real(call->args[0]), places = scalar_real(call->args[1]);
    double scale = pow(10, fmin(fabs(places), 308));
    if (places < 0)
        return outcome_real(round(x / scale) * scale);
    return fabs(x * scale) < 0x1p53 ? outcome_real(round(x * scale) / scale)
                                    : (Outcome){.result = call->args[0]};
}

static Outcome square_root(const Call *call)
{
    return outcome_real(sqrt(scalar_real(call->args[0])));
}

static Outcome exponential(const Call *call)
{
    return outcome_real(exp(scalar_real(call->args[0])));
}

static Outcome logarithm(const Call *call)
{
    double x = scalar_real(call->args[0]);
    return outcome_real(x > 0 ? log(x) : NAN);
}

static Outcome power(const Call *call)
{
    Scalar x = call->args[0], y = call->args[1];
    if (x.kind != VALUE_INTEGER || y.kind != VALUE_INTEGER || y.integer < 0)
        return outcome_real(pow(scalar_real(x), scalar_real(y)));
    int64_t result = 1, square = x.integer;
    for (int64_t rest = y.integer; rest > 0; rest /= 2)
        if ((rest % 2 == 1 && __builtin_mul_overflow(result, square, &result)) ||
            (rest > 1 && __builtin_mul_overflow(square, square, &square)))
            return outcome_problem(INTEGER_OVERFLOW);
    return outcome_integer(result);
}

static uint64_t magnitude(int64_t integer)
{
    return integer < 0 ? -(uint64_t)integer : (uint64_t)integer;
}

static Outcome common_divisor(const Call *call)
{
    if (call->args[0].kind != VALUE_INTEGER || call->args[1].kind != VALUE_INTEGER)
        return outcome_problem(NOT_AN_INTEGER);
    uint64_t a = magnitude(call->args[0].integer), b = magnitude(call->args[1].integer);
    while (b != 0) {
        uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a <= INT64_MAX ? outcome_integer((int64_t)a) : outcome_problem(INTEGER_OVERFLOW);
}

const Function NUMBER_FUNCTIONS[] = {
    {"abs", 1, 1, true, absolute},
    {"sign", 1, 1, true, sign},
    {"min", 2, MAX_ARITY, false, least},
    {"max", 2, MAX_ARITY, false, greatest},
    {"floor", 1, 1, true, round_down},
    {"ceil", 1, 1, true, round_up},
    {"ceiling", 1, 1, true, round_up},
    {"truncate", 1, 1, true, round_inwards},
    {"round", 1, 2, true, round_nearest},
    {"sqrt", 1, 1, true, square_root},
    {"exp", 1, 1, true, exponential},
    {"log", 1, 1, true, logarithm},
    {"pow", 2, 2, true, power},
    {"gcd", 2, 2, true, common_divisor},
    {0},
};
