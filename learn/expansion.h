/* A template as a weighted program. A hole becomes a predicate with a weighted rule for each of its
 * candidates, and the template a weighted rule over those; each weight is a numbered parameter. */
#ifndef DLP_LEARN_EXPANSION_H
#define DLP_LEARN_EXPANSION_H

#include "base/hash.h"
#include "learn/holes.h"

/* One copy of a template. Its parameters lie side by side: its own weight, then the candidates of
 * each hole in turn. */
typedef struct Sketch {
    const Template *template;
    Clause *rule;    /* in the fork, with a hidden predicate for each hole that has a choice */
    uint32_t gate;   /* the first of them */
    uint32_t *holes; /* the first of each hole's */
} Sketch;

/* Start one with `program`, a fork, and zeros. */
typedef struct Expansion {
    Program *program;
    /* Recursive candidates are left out unless they have fewer arguments than this. */
    uint32_t recursion;
    const Semantics *mixing; /* of the candidates of a hole; NULL for their weighted sum */
    Vec(Sketch) sketches;
    uint32_t parameter_count;
    Map parameters; /* from the address of a clause */
} Expansion;

/* Adds a copy of a template, as a rule for `head`. The semantics of that is the caller's to set.
 * A hole with one candidate is filled, and its parameter unused.
 */
void expansion_add(Expansion *expansion, const Template *template, Predicate head);

/* The parameter that is the weight of a clause, or of one that it was derived from; or NONE. */
uint32_t expansion_parameter(const Expansion *expansion, const Clause *clause);

#endif
