/* Which predicates depend on which, and which of them have scores. */
#ifndef DLP_EVAL_DEPENDENCIES_H
#define DLP_EVAL_DEPENDENCIES_H

#include "base/sparse.h"
#include "eval/program.h"

/* A picture of the rules at one moment, over the `count` predicates known then. */
typedef struct Dependencies {
    uint32_t count;
    uint64_t rules_stamp;
    Sparse uses;  /* from a predicate to each one in the bodies of its rules, once */
    Sparse users; /* the other way */
    Components components;
    bool *scored; /* depends on a weight, a network, or a predicate that `semantics` names */
    bool *neural; /* depends on a network */
} Dependencies;

Dependencies *dependencies_new(Arena *arena, const Program *program);

/* False for a predicate that is newer than the picture. */
bool dependencies_scored(const Dependencies *dependencies, Predicate predicate);
/* Whether any atom of the body is scored. */
bool dependencies_body_scored(const Dependencies *dependencies, const Body *body);
/* Marks the predicates of a body, and all that they depend on. */
bool *dependencies_of_body(Arena *arena, const Dependencies *dependencies, const Body *body);

/* The declaration that governs a predicate. Never NULL. */
const Semantics *semantics_of(const Program *program, const Dependencies *dependencies,
                              Predicate predicate);

#endif
