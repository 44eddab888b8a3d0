/* Terms made ready to evaluate, with their constants unpacked and their functions found. */
#ifndef DLP_EVAL_DATALOG_EXPRESSION_H
#define DLP_EVAL_DATALOG_EXPRESSION_H

#include "eval/datalog/function.h"

typedef struct Expression {
    const Term *term;
    struct Expression *args;
    union {
        Scalar constant;
        const Function *function;
    };
} Expression;

/* Why a term has no value. */
typedef struct Fault {
    const char *problem;
    const Term *term;
} Fault;

typedef struct Calculator {
    Symbols *symbols;
    Arena *scratch; /* for the functions that are not numeric */
    Fault fault;    /* the latest */
} Calculator;

/* Reports an error and returns NULL if it calls an unknown function. Sets `*textual` if it calls
 * one that is not numeric. */
const Expression *expression_new(Arena *arena, const Program *program, const Term *term,
                                 bool *textual);
/* False after a fault. Not for a range or a set, but for their arguments. */
bool expression_evaluate(const Expression *expression, Calculator *calculator,
                         const Value *bindings, Scalar *out);

#endif
