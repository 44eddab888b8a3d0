#include "eval/datalog/scalar.h"

#include "base/unicode.h"
#include "io/encoding.h"

#include <math.h>

const char NO_RESULT[] = "no result";
const char INTEGER_OVERFLOW[] = "integer overflow";
const char NOT_A_NUMBER[] = "a symbol where a number is needed";
const char NOT_AN_INTEGER[] = "an integer is needed";
static const char DIVISION_BY_ZERO[] = "division by zero";

Value scalar_value(Symbols *symbols, Scalar scalar)
{
    if (scalar.kind == VALUE_SYMBOL)
        return scalar.symbol;
    return scalar.kind == VALUE_REAL ? value_of_real(symbols, scalar.real)
                                     : value_of_integer(symbols, scalar.integer);
}

static int compare_with_real(int64_t integer, double real)
{
    if (real >= 0x1p63 || real < -0x1p63)
        return real > 0 ? -1 : 1;
    return integer <= (int64_t)floor(real) ? -1 : 1;
}

int scalar_compare(const Symbols *symbols, Scalar a, Scalar b)
{
    if (a.kind == VALUE_INTEGER && b.kind == VALUE_INTEGER)
        return (a.integer > b.integer) - (a.integer < b.integer);
    if (a.kind == VALUE_SYMBOL)
        return b.kind == VALUE_SYMBOL ? value_compare(symbols, a.symbol, b.symbol) : 1;
    if (b.kind == VALUE_SYMBOL)
        return -1;
    if (a.kind == b.kind)
        return (a.real > b.real) - (a.real < b.real);
    return a.kind == VALUE_INTEGER ? compare_with_real(a.integer, b.real)
                                   : -compare_with_real(b.integer, a.real);
}

Outcome outcome_real(double real)
{
    if (!isfinite(real))
        return outcome_problem(isnan(real) ? "an undefined result" : "floating-point overflow");
    if (fabs(real) < 0x1p53 && real == (double)(int64_t)real)
        return outcome_integer((int64_t)real);
    return (Outcome){.result = {VALUE_REAL, .real = real}};
}

Outcome outcome_truth(Symbols *symbols, bool truth)
{
    return outcome_symbol(value_of_string(symbols, truth ? "true" : "false"));
}

Outcome outcome_text(Symbols *symbols, Arena *scratch, const char *bytes, size_t length)
{
    if (encoding_valid_length(bytes, length) < length)
        return outcome_problem("a result that is not UTF-8");
    Text buffer = {.arena = scratch};
    bytes = unicode_compose(&buffer, bytes, &length);
    return outcome_symbol(value_of_text(symbols, bytes, length));
}

static Outcome divide_integers(Operator operation, int64_t a, int64_t b)
{
    if (b == 0)
        return outcome_problem(DIVISION_BY_ZERO);
    if (b == -1 && operation == OPERATOR_MODULO)
        return outcome_integer(0);
    if (b == -1 && a == INT64_MIN)
        return outcome_problem(INTEGER_OVERFLOW);
    int64_t quotient = a / b, remainder = a % b;
    if (operation == OPERATOR_DIVIDE && remainder != 0)
        return outcome_real((double)a / (double)b);
    bool rounded_up = remainder != 0 && (remainder < 0) != (b < 0);
    if (operation == OPERATOR_MODULO)
        return outcome_integer(rounded_up ? remainder + b : remainder);
    return outcome_integer(quotient - rounded_up);
}

static Outcome operate_on_integers(Operator operation, int64_t a, int64_t b)
{
    int64_t result;
    bool overflow;
    if (operation == OPERATOR_ADD)
        overflow = __builtin_add_overflow(a, b, &result);
    else if (operation == OPERATOR_SUBTRACT)
        overflow = __builtin_sub_overflow(a, b, &result);
    else if (operation == OPERATOR_MULTIPLY)
        overflow = __builtin_mul_overflow(a, b, &result);
    else
        return divide_integers(operation, a, b);
    return overflow ? outcome_problem(INTEGER_OVERFLOW) : outcome_integer(result);
}

static Outcome divide_reals(Operator operation, double a, double b)
{
    if (b == 0)
        return outcome_problem(DIVISION_BY_ZERO);
    if (operation == OPERATOR_DIVIDE)
        return outcome_real(a / b);
    double remainder = fmod(a, b);
    bool rounded_up = remainder != 0 && (remainder < 0) != (b < 0);
    if (operation == OPERATOR_MODULO)
        return outcome_real(rounded_up ? remainder + b : remainder);
    return outcome_real(round((a - remainder) / b) - rounded_up);
}

Outcome scalar_operate(Operator operation, Scalar a, Scalar b)
{
    if (operation == OPERATOR_NEGATE)
        return scalar_operate(OPERATOR_SUBTRACT, outcome_integer(0).result, a);
    if (a.kind == VALUE_INTEGER && b.kind == VALUE_INTEGER)
        return operate_on_integers(operation, a.integer, b.integer);
    if (a.kind == VALUE_SYMBOL || b.kind == VALUE_SYMBOL)
        return outcome_problem(NOT_A_NUMBER);
    double x = scalar_real(a), y = scalar_real(b);
    if (operation == OPERATOR_ADD)
        return outcome_real(x + y);
    if (operation == OPERATOR_SUBTRACT)
        return outcome_real(x - y);
    return operation == OPERATOR_MULTIPLY ? outcome_real(x * y) : divide_reals(operation, x, y);
}
