/* The `?` weights that targets depend on, as functions of parameters that may take any value.
 *
 * A weight that must lie between 0 and 1 is the sigmoid of its parameter, and the open weights of a
 * choice share, by a softmax, what its fixed ones leave. */
#ifndef DLP_LEARN_UNKNOWNS_H
#define DLP_LEARN_UNKNOWNS_H

#include "eval/datalog/engine.h"
#include "learn/model.h"

typedef struct Unknown {
    const Clause *rule;
    Predicate target; /* one that depends on it */
    Slot slot;        /* of the weight */
    /* For the learner to set: whether it had a gradient, and the examples above it. */
    bool touched;
    size_t reached[LABEL_COUNT];
} Unknown;

/* Start one with `arena`, `engine` and zeros. */
typedef struct Unknowns {
    Arena *arena;
    Engine *engine;
    Vec(Unknown) all;
    Map places;        /* from the address of a rule as written */
    Slot inputs;       /* the first of the parameters, one for each unknown */
    float *parameters; /* where they start, filled up to whole vectors */
} Unknowns;

/* Whether a rule's weight is one to fit. */
bool has_open_weight(const Clause *rule);

/* Adds those beneath a target, and returns whether it has any. */
bool unknowns_find(Unknowns *unknowns, Predicate target);
/* Adds the other alternatives of their choices, and emits all weights. */
void unknowns_emit(Unknowns *unknowns, Code *code);
/* Emits some weights anew, as shares of `room`. */
void unknowns_share(Unknowns *unknowns, Code *code, SparseRow members, double room);

/* The unknown that is the weight of a clause, or of the one that it was derived from; or NONE. */
uint32_t unknowns_place(const Unknowns *unknowns, const Clause *clause);
/* Adds its rule to a model, with the weight that was fitted. */
void unknown_keep(const Unknown *unknown, double value, Model *model);

#endif
