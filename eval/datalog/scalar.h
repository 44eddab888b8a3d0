/* Constants while they are computed with. Only a result that is kept is interned. */
#ifndef DLP_EVAL_DATALOG_SCALAR_H
#define DLP_EVAL_DATALOG_SCALAR_H

#include "parser/ast.h"

typedef struct Scalar {
    ValueKind kind;
    union {
        int64_t integer;
        double real; /* finite, and not a whole number below 2^53 */
        Value symbol;
    };
} Scalar;

/* What an operation gives: a scalar, or the reason why there is none. */
typedef struct Outcome {
    const char *problem; /* NULL if there is a result */
    Scalar result;
} Outcome;

/* The problem of a partial function outside its domain: the literal fails, with no error. */
extern const char NO_RESULT[];
extern const char INTEGER_OVERFLOW[];
extern const char NOT_A_NUMBER[];
extern const char NOT_AN_INTEGER[];

static inline Scalar scalar_of_value(const Symbols *symbols, Value value)
{
    if (value_is_small(value))
        return (Scalar){VALUE_INTEGER, .integer = (int64_t)value - SMALL_ZERO};
    ValueKind kind = value_kind(symbols, value);
    if (kind == VALUE_SYMBOL)
        return (Scalar){kind, .symbol = value};
    return kind == VALUE_REAL ? (Scalar){kind, .real = value_real(symbols, value)}
                              : (Scalar){kind, .integer = value_integer(symbols, value)};
}

/* Whether its Value can be had without a look at the table of symbols. */
static inline bool scalar_is_immediate(Scalar scalar)
{
    return scalar.kind == VALUE_SYMBOL ||
           (scalar.kind == VALUE_INTEGER && scalar.integer >= -(int64_t)SMALL_ZERO &&
            scalar.integer < (int64_t)SMALL_ZERO);
}

static inline double scalar_real(Scalar number)
{
    return number.kind == VALUE_REAL ? number.real : (double)number.integer;
}

Value scalar_value(Symbols *symbols, Scalar scalar);
/* As value_compare(). */
int scalar_compare(const Symbols *symbols, Scalar a, Scalar b);

static inline Outcome outcome_problem(const char *problem)
{
    return (Outcome){.problem = problem};
}

static inline Outcome outcome_integer(int64_t integer)
{
    return (Outcome){.result = {VALUE_INTEGER, .integer = integer}};
}

static inline Outcome outcome_symbol(Value symbol)
{
    return (Outcome){.result = {VALUE_SYMBOL, .symbol = symbol}};
}

/* A problem unless it is finite. */
Outcome outcome_real(double real);
/* The symbol true or false. */
Outcome outcome_truth(Symbols *symbols, bool truth);
/* A symbol in NFC, or a problem if the bytes are not UTF-8. */
Outcome outcome_text(Symbols *symbols, Arena *scratch, const char *bytes, size_t length);

/* OPERATOR_NEGATE takes no notice of `b`. */
Outcome scalar_operate(Operator operation, Scalar a, Scalar b);

#endif
