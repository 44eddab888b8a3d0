/* A template whose holes know their candidates, and the rules that filling it gives. */
#ifndef DLP_LEARN_TEMPLATE_H
#define DLP_LEARN_TEMPLATE_H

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

/* Of terms, and of atoms, that hold only variables and constants. */
bool same_flat_term(const Term *a, const Term *b);
bool same_flat_atom(const Atom *a, const Atom *b);

#endif
