#include "eval/datalog/expression.h"

static bool prepare(Arena *arena, const Program *program, const Term *term, bool *textual,
                    Expression *out)
{
    out->term = term;
    if (term->kind == TERM_CONSTANT)
        out->constant = scalar_of_value(program_context(program)->symbols, term->value);
    if (term->kind == TERM_CALL) {
        if (!(out->function = function_find(program, term)))
            return false;
        *textual |= !out->function->numeric;
    }
    out->args = term->count > 0 ? NEW_ARRAY(arena, Expression, term->count) : NULL;
    for (uint32_t i = 0; i < term->count; i++)
        if (!prepare(arena, program, &term->args[i], textual, &out->args[i]))
            return false;
    return true;
}

const Expression *expression_new(Arena *arena, const Program *program, const Term *term,
                                 bool *textual)
{
    Expression *expression = NEW(arena, Expression);
    return prepare(arena, program, term, textual, expression) ? expression : NULL;
}

static bool conclude(const Expression *expression, Calculator *calculator, Outcome outcome,
                     Scalar *out)
{
    if (outcome.problem)
        calculator->fault = (Fault){outcome.problem, expression->term};
    *out = outcome.result;
    return !outcome.problem;
}

static bool evaluate_call(const Expression *expression, Calculator *calculator,
                          const Value *bindings, Scalar *out)
{
    uint32_t count = expression->term->count;
    Scalar args[count + 1];
    for (uint32_t i = 0; i < count; i++)
        if (!expression_evaluate(&expression->args[i], calculator, bindings, &args[i]))
            return false;
    Outcome outcome =
        function_apply(expression->function, calculator->symbols, calculator->scratch, args, count);
    return conclude(expression, calculator, outcome, out);
}

static bool evaluate_operation(const Expression *expression, Calculator *calculator,
                               const Value *bindings, Scalar *out)
{
    Scalar a, b = {0};
    return expression_evaluate(&expression->args[0], calculator, bindings, &a) &&
           (expression->term->count == 1 ||
            expression_evaluate(&expression->args[1], calculator, bindings, &b)) &&
           conclude(expression, calculator, scalar_operate(expression->term->operation, a, b), out);
}

bool expression_evaluate(const Expression *expression, Calculator *calculator,
                         const Value *bindings, Scalar *out)
{
    switch (expression->term->kind) {
    case TERM_CONSTANT:
        *out = expression->constant;
        return true;
    case TERM_VARIABLE:
        *out = scalar_of_value(calculator->symbols, bindings[expression->term->variable]);
        return true;
    case TERM_OPERATION:
        return evaluate_operation(expression, calculator, bindings, out);
    case TERM_CALL:
        return evaluate_call(expression, calculator, bindings, out);
    default:
        return conclude(expression, calculator,
                        outcome_problem("a range or set where one value is needed"), out);
    }
}
