/* Lets examples that differ only in their inputs be grounded once: sum(image7, image3, 9) becomes
 * sum(first, second, 9), and sum(image7, image7, 8) becomes sum(first, first, 8). */
#ifndef DLP_LEARN_NETWORK_PLACEHOLDERS_H
#define DLP_LEARN_NETWORK_PLACEHOLDERS_H

#include "base/hash.h"
#include "io/tensor.h"
#include "learn/network/flow.h"

typedef struct Placeholder {
    Value value;
    uint32_t argument; /* the first of an example that holds its input */
    Shape shape;
} Placeholder;

typedef struct Placeholders {
    Arena *arena;
    const Program *program;
    const bool *carries; /* for each argument; NULL where the program can tell inputs apart */
    Vec(Placeholder) all;
    Map places; /* in `all`, by value */
} Placeholders;

Placeholders *placeholders_new(Arena *arena, const Flow *flow, Predicate target);
/* Puts placeholders in the places of a row's inputs. */
void placeholders_abstract(Placeholders *placeholders, Value *row, uint32_t arity);
/* Makes the neural predicates of a fork range over the placeholders, once all are made. */
void placeholders_install(const Placeholders *placeholders, Program *fork);
/* What an input of the ground program stands for in an example. */
Value placeholders_resolve(const Placeholders *placeholders, Value input, const Value *example);

#endif
