/* Building, copying and comparing clauses. */
#ifndef DLP_PARSER_CLAUSE_H
#define DLP_PARSER_CLAUSE_H

#include "parser/ast.h"

static inline Term term_constant(Value value)
{
    return (Term){.kind = TERM_CONSTANT, .value = value};
}

static inline Term term_variable(uint32_t variable)
{
    return (Term){.kind = TERM_VARIABLE, .variable = variable};
}

static inline bool term_is_flat(const Term *term)
{
    return term->kind == TERM_CONSTANT || term->kind == TERM_VARIABLE;
}

/* Whether it may follow `in`. */
static inline bool term_is_collection(const Term *term)
{
    return term->kind == TERM_RANGE || term->kind == TERM_SET;
}

static inline bool literal_has_atom(const Literal *literal)
{
    return literal->kind == LITERAL_ATOM || literal->kind == LITERAL_NEGATED;
}

static inline double clause_weight(const Clause *clause)
{
    return clause->weight.kind == WEIGHT_NONE ? 1 : clause->weight.value;
}

/* The clause as it was written or learned, before any rewrite. */
static inline const Clause *clause_source(const Clause *clause)
{
    while (clause->origin)
        clause = clause->origin;
    return clause;
}

/* These copy the array `args`, but not what its terms point to. */
Atom atom_new(Arena *arena, Predicate predicate, const Term *args, uint32_t arity);
Atom atom_of_row(Arena *arena, Predicate predicate, const Value *row, uint32_t arity);
/* Over the variables 0 to `arity` - 1. */
Atom atom_general(Arena *arena, Predicate predicate, uint32_t arity);
/* Whether every argument is a constant. If so, and `row` is not NULL, it receives them. */
bool atom_to_row(const Atom *atom, Value *row);

Literal literal_of_atom(Atom atom, bool negated);
Literal literal_of_comparison(Arena *arena, Term left, Comparison comparison, Term right);

/* A rule with no body yet, whose variables are named X, Y, Z, ... by their indices. With a head of
 * NO_PREDICATE it is a question. */
Clause *clause_new(Arena *arena, Atom head, uint32_t variable_count);
/* Returns the index of a further variable, whose name no other has. */
uint32_t clause_add_variable(Arena *arena, Clause *clause);
void clause_add_literal(Arena *arena, Clause *clause, Literal literal);
void clause_remove_literal(Clause *clause, uint32_t index);
/* A deep copy, which shares only its sources and its origin. */
Clause *clause_copy(Arena *arena, const Clause *clause);
/* A copy whose origin is `clause`. */
Clause *clause_derive(Arena *arena, const Clause *clause);

/* Leaves only variables and constants as the arguments of atoms, inside aggregates too, by adding
 * `V = expression` or `V in range` after the other literals, which keep their places. A clause
 * that is flat already is returned itself; otherwise the result is derived from it. */
const Clause *clause_flatten(Arena *arena, const Clause *clause);

/* Gives a learned clause readable variables: unused ones go, the rest are numbered and named in
 * order of appearance, and one that occurs only once is `_`. */
void clause_tidy(Arena *arena, Clause *clause);

/* Clauses are the same if they differ only in their variables' and holes' names and numbers, their
 * weights, and their places. The order of literals counts. */
bool clause_same(const Clause *a, const Clause *b);
uint64_t clause_hash(const Clause *clause);

/* Visits every term in it, those nested in others and in aggregates too, in order of writing. */
typedef void TermVisitor(void *data, Term *term);
void term_visit(Term *term, TermVisitor *visitor, void *data);
void literal_visit_terms(const Literal *literal, TermVisitor *visitor, void *data);
void atom_visit_terms(const Atom *atom, TermVisitor *visitor, void *data);
void body_visit_terms(const Body *body, TermVisitor *visitor, void *data);
void clause_visit_terms(const Clause *clause, TermVisitor *visitor, void *data);
/* These two share out the terms of an aggregate: its result, and the rest. */
void literal_visit_outside_braces(const Literal *literal, TermVisitor *visitor, void *data);
void aggregate_visit_braces(const Aggregate *aggregate, TermVisitor *visitor, void *data);
/* A visitor whose data is an array of bool, with a place for each variable. */
void term_mark_variable(void *marks, Term *term);
/* Visits every atom of a body, in aggregates too. `holder` is the literal of `body` it lies in. */
typedef void AtomVisitor(void *data, Atom *atom, const Literal *holder);
void body_visit_atoms(const Body *body, AtomVisitor *visitor, void *data);

/* For each variable, how often it occurs, the head included. */
uint32_t *clause_count_uses(Arena *arena, const Clause *clause);
/* For each variable, whether a match of the body gives it a value: it is neither local to an
 * aggregate nor an "any" under `not`. */
bool *clause_matched_variables(Arena *arena, const Clause *clause);
/* For each variable, whether it is an "any" under `not`. */
bool *clause_any_variables(Arena *arena, const Clause *clause);
/* Adds to `bound` what the body binds, given those. Returns a use of a variable that stays
 * unbound, or NULL. */
const Term *clause_find_unbound(const Clause *clause, bool *bound);
/* Whether the body binds every variable that must be bound. Reports nothing. */
bool clause_is_safe(Arena *arena, const Clause *clause);

#endif
