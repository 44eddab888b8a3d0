/* Brings a weighted program into the form that the grounder takes: no `steps`, no `distinct`, only
 * variables and constants in atoms, and no "any" in the negation of a scored atom. */
#ifndef DLP_EVAL_MATRIX_REWRITE_H
#define DLP_EVAL_MATRIX_REWRITE_H

#include "eval/dependencies.h"

typedef struct Needs {
    Predicates roots;
    Clauses constraints;
    bool every_match; /* and not only the scores */
} Needs;

typedef struct Rewritten {
    Program *program;                 /* a fork */
    const Dependencies *dependencies; /* of that */
    const bool *needed;               /* for each predicate */
    Clauses constraints;
} Rewritten;

/* Rewrites what the roots and the constraints depend on, and checks that its cycles have a meaning.
 * The variables and literals of a rule keep their places. */
bool rewrite_for_grounding(Program *program, const Needs *needs, Arena *arena, Rewritten *out);

/* What `distinct = true` makes of a rule. */
Clause *with_distinct_variables(Arena *arena, const Clause *rule);

#endif
