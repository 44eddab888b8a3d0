/* Clauses as the engine runs them: flat, and with what each literal needs and binds worked out. */
#ifndef DLP_EVAL_DATALOG_RULE_H
#define DLP_EVAL_DATALOG_RULE_H

#include "eval/datalog/relation.h"
#include "parser/clause.h"

typedef struct Subgoal Subgoal;
typedef Vec(Subgoal) Subgoals;

struct Subgoal {
    const Literal *literal;
    /* Each once, but for those that mean "any" under `not`, and those local to braces. */
    Indices variables;
    size_t grouping;    /* of an aggregate: how many of the first variables occur in its braces */
    Subgoals braces;    /* of an aggregate */
    bool needs_rows;    /* an aggregate that binds a variable which groups it */
    bool fallible;      /* it computes, so it may be an error, or give a value that no fact has */
    uint32_t member;    /* for an atom within a recursion: which member it reads; otherwise NONE */
    Relation *relation; /* if not NULL, what the atom reads, whatever its predicate */
    void *watcher;      /* the catalog's own; see Catalog.open() */
};

typedef struct Rule {
    const Clause *clause; /* flat; it has the variables and the place */
    Atom head;            /* only its arguments count */
    Subgoals body;
    /* A part of another rule: a fault only makes a match fail, and a literal that cannot get the
     * values that it needs is left out. */
    bool lenient;
} Rule;

Rule rule_new(Arena *arena, const Clause *clause);
/* For a flat positive atom, or a comparison. */
Subgoal subgoal_of_literal(Arena *arena, const Literal *literal);
/* A positive atom over these variables and constants, which are not copied. */
Subgoal subgoal_of_terms(Arena *arena, Term *args, uint32_t arity);
/* Whether it or a literal in its braces computes. */
bool literal_is_fallible(const Literal *literal);

/* At least 1. `otherwise` is the guess for a range whose bounds are not constants. */
double collection_size(const Term *collection, double otherwise);

bool term_is_bound(const Term *term, const bool *bound);
Columns atom_bound_columns(const Atom *atom, const bool *bound);
/* The side of `=` or `in` that is a variable to bind, or NULL if the comparison is a test. */
const Term *comparison_target(const Literal *literal, const bool *bound);

/* Gives the variables of a flat atom the values of a row, and tells whether they agree. */
bool atom_unify(const Atom *head, const Value *row, Value *bindings);
/* All NO_VALUE. */
Value *bindings_new(Arena *arena, uint32_t count);
/* Marks those of its clause's head. */
bool *rule_head_variables(Arena *arena, const Rule *rule);

/* Whether the variables that it needs are bound. */
bool subgoal_is_ready(const Subgoal *subgoal, const bool *bound);
/* Whether all its variables are. */
bool subgoal_is_test(const Subgoal *subgoal, const bool *bound);
/* Whether it is an aggregate that is not ready, but whose braces can list its groups. */
bool subgoal_can_group(const Subgoal *subgoal, const bool *bound, uint32_t variable_count);
/* Whether the braces of an aggregate need nothing from outside. */
bool subgoal_stands_alone(const Subgoal *aggregate, uint32_t variable_count);
void subgoal_bind(const Subgoal *subgoal, bool *bound);

#endif
