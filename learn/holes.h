/* Templates whose holes know their candidates, and the rules that filling them gives. */
#ifndef DLP_LEARN_HOLES_H
#define DLP_LEARN_HOLES_H

#include "learn/model.h"
#include "learn/task.h"

typedef struct Domain {
    Candidate *candidates;
    /* For each: it is there by default, and choosing it would, or might, make a cycle. */
    bool *recursive;
    uint32_t count;
} Domain;

typedef struct Template {
    const Clause *clause; /* flat, with a predicate for its head */
    Domain *domains;      /* for each hole; none is empty */
    const Target *target; /* its head, or for an invented predicate the first that can use it */
    bool invented;
} Template;

typedef Vec(Template) Templates;

/* The templates of some targets, their own and those of `using` that fit, then those of the
 * invented predicates that they can reach. One with a hole that has no candidate is left out, with
 * a warning. A target that learns from its own facts is never offered an atom to prove itself. */
Templates templates_for(Task *task, const Target *targets, size_t count, Arena *arena);
/* The same, but a hole also keeps the candidates that cannot join with the examples. */
Templates templates_unpruned(Task *task, const Target *targets, size_t count, Arena *arena);

/* Just the domains of some templates, which may be empty, and whose heads may be holes. */
Templates templates_as_written(Task *task, const Clauses *written, Arena *arena);

/* Adds one hole to those that a model shows, and returns the weights of its candidates to fill in.
 */
double *template_report(Model *model, const Symbols *symbols, const Template *template,
                        uint32_t hole);

/* The rule that a candidate for each hole gives, with a literal that repeats another left out. NULL
 * if that is no rule: it is unsafe, or its body restates its head. */
Clause *template_fill(Arena *arena, const Template *template, const uint32_t *choices);

/* `inverse child`, `not wall` */
const char *candidate_label(Arena *arena, const Symbols *symbols, const Candidate *candidate);
/* The literal that a candidate makes of one with a hole. */
Literal candidate_literal(Arena *arena, const Candidate *candidate, const Literal *literal);

#endif
