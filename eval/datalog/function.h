/* The functions that a term may call: the built-in ones, and those that `foreign` declares. */
#ifndef DLP_EVAL_DATALOG_FUNCTION_H
#define DLP_EVAL_DATALOG_FUNCTION_H

#include "eval/datalog/scalar.h"
#include "eval/program.h"

typedef struct Function Function;

typedef struct Call {
    const Function *function;
    Symbols *symbols;
    Arena *scratch; /* cleared after the call; a numeric function has none */
    const Scalar *args;
    uint32_t count;
} Call;

struct Function {
    const char *name;
    uint32_t least, most; /* arguments */
    /* Takes only numbers, gives a number, and may run on any thread. */
    bool numeric;
    Outcome (*apply)(const Call *call);
};

/* The built-in ones. Each list ends with an entry that has no name. */
extern const Function NUMBER_FUNCTIONS[];
extern const Function TEXT_FUNCTIONS[];

/* What a TERM_CALL calls; a declared function goes before a built-in one. Reports an error and
 * returns NULL if there is none of that name that takes so many arguments. */
const Function *function_find(const Program *program, const Term *call);
Outcome function_apply(const Function *function, Symbols *symbols, Arena *scratch,
                       const Scalar *args, uint32_t count);

#endif
