/* A ground program as sparse matrices, after Takemura and Inoue (2024), Definitions 1, 2 and 5. */
#ifndef DLP_EVAL_MATRIX_GROUND_H
#define DLP_EVAL_MATRIX_GROUND_H

#include "eval/dependencies.h"

/* A column of Q or C: an atom or its negation. */
typedef uint32_t GroundLiteral;

static inline GroundLiteral ground_literal(uint32_t atom, bool negated)
{
    return atom * 2 + negated;
}

static inline uint32_t ground_literal_atom(GroundLiteral literal)
{
    return literal / 2;
}

static inline bool ground_literal_negated(GroundLiteral literal)
{
    return literal % 2;
}

typedef struct GroundAtom {
    Predicate predicate;
    uint32_t index; /* in the predicate's table */
} GroundAtom;

/* The atoms of one predicate. */
typedef struct AtomTable {
    RowSet rows;
    Indices atoms; /* for each row */
} AtomTable;

/* One instance of a rule or a constraint. */
typedef struct GroundRule {
    const Clause *clause; /* NULL for a fact without a weight */
    uint32_t head;        /* NONE for a constraint */
    uint32_t bindings;    /* where they start, or NONE */
} GroundRule;

enum { MAX_GROUND_RULES = 500 * 1000 * 1000 };

typedef struct Ground {
    Arena *arena;
    const Program *program;           /* the rewritten one, whose clauses these are instances of */
    const Dependencies *dependencies; /* of that program */
    Vec(GroundAtom) atoms;
    Vec(AtomTable) tables; /* by predicate */
    Vec(GroundRule) rules, constraints;
    Vec(Value) bindings;
    Sparse program_matrix;    /* Q: for each rule, its literals that are not certain, in order */
    Sparse head_matrix;       /* D: for each atom, its rules, with those of a clause together */
    Sparse constraint_matrix; /* C: as Q, for constraints */
} Ground;

Ground *ground_new(Arena *arena, const Program *program, const Dependencies *dependencies);
/* The number of an atom, which is added if it is new. */
uint32_t ground_atom(Ground *ground, Predicate predicate, const Value *row);
/* NONE if it is absent. */
uint32_t ground_find(const Ground *ground, Predicate predicate, const Value *row);
const Value *ground_row(const Ground *ground, uint32_t atom);
/* Never NULL. */
const AtomTable *ground_table(const Ground *ground, Predicate predicate);

/* Adds a row to Q, or to C if `head` is NONE. `bindings` has a value for each variable of the
 * clause, or is NULL. */
void ground_add(Ground *ground, const Clause *clause, uint32_t head, const GroundLiteral *literals,
                size_t count, const Value *bindings);
/* NULL if they were not kept. */
const Value *ground_bindings(const Ground *ground, const GroundRule *rule);
/* Builds D, once all rules are in. */
void ground_finish(Ground *ground);

/* The graph from each atom to the atoms in the bodies of its rules. */
Sparse ground_graph(Arena *arena, const Ground *ground);
const Semantics *ground_semantics(const Ground *ground, uint32_t atom);
/* The network that gives an atom its score, or NULL. Such an atom has no rules. */
const Neural *ground_neural(const Ground *ground, uint32_t atom);

#endif
