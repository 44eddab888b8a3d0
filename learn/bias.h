/* What a Popper task's bias.pl says of the programs to look for. A learner may use any part of it,
 * and needs none. */
#ifndef DLP_LEARN_BIAS_H
#define DLP_LEARN_BIAS_H

#include "eval/program.h"

typedef struct Typing {
    Predicate predicate;
    const Value *types; /* a name for each argument */
} Typing;

/* What the file leaves unsaid is empty, 0 or false. */
typedef struct Bias {
    Predicates heads;  /* head_pred */
    Predicates bodies; /* body_pred */
    Vec(Typing) typings;
    uint32_t max_vars, max_body, max_clauses;
    bool recursion; /* enable_recursion */
    bool invention; /* enable_pi */
} Bias;

/* That of the latest `load popper`, or NULL if there was none. */
static inline const Bias *bias_of(const Program *program)
{
    return program_declared(program, DECLARED_BIAS, 0);
}

/* The types of a predicate's arguments, or NULL if they are not given. */
static inline const Value *bias_types(const Bias *bias, Predicate predicate)
{
    for (size_t i = 0; i < bias->typings.count; i++)
        if (bias->typings.items[i].predicate == predicate)
            return bias->typings.items[i].types;
    return NULL;
}

#endif
