/* Where the inputs of networks flow in a program: which arguments of which predicates end up as
 * the first argument of a neural predicate. */
#ifndef DLP_LEARN_NETWORK_FLOW_H
#define DLP_LEARN_NETWORK_FLOW_H

#include "eval/dependencies.h"

typedef struct Flow {
    const Program *program;
    const Dependencies *dependencies;
    bool **carries; /* for each predicate and argument */
} Flow;

Flow flow_new(Arena *arena, const Program *program, const Dependencies *dependencies);
/* For each variable of a clause, whether its body hands it to a network. */
bool *flow_variables(const Flow *flow, Arena *arena, const Clause *clause);
/* Whether all that a predicate's rules do with inputs is to pass those of the head on, and to tell
 * whether two are the same. Then one input grounds as any other does. */
bool flow_is_blind(const Flow *flow, Arena *arena, Predicate predicate);

/* Marks a predicate, and all that it depends on. */
bool *flow_needs(const Dependencies *dependencies, Arena *arena, Predicate predicate);

#endif
