/* Templates as the productions of a grammar: a hole stands for a predicate, or for the body of
 * another template whose head has the hole's arity. */
#ifndef DLP_LEARN_INDUCTION_GRAMMAR_H
#define DLP_LEARN_INDUCTION_GRAMMAR_H

#include "learn/induction/problem.h"

typedef struct Production Production;
typedef Vec(const Production *) Productions;

typedef struct Gap {
    uint32_t arity;
    Productions terminals; /* productions with no gaps, and at most one goal */
    bool nests;            /* not if the hole has a domain, or is negated */
} Gap;

struct Production {
    Sketch sketch;
    uint32_t gap_of[MOST_GOALS]; /* for each goal; NONE where it is not a hole */
    Gap *gaps;
    uint32_t gap_count;
    bool root_only; /* it names the target, so it cannot fill a hole */
};

typedef struct Grammar {
    Productions terminals[MOST_ARGUMENTS + 1], productions[MOST_ARGUMENTS + 1]; /* by arity */
    bool open; /* the standard one: a terminal may be a whole body */
} Grammar;

/* The task's templates, over the relations that the problem can use. With `chains`, only those
 * whose bodies are paths. NULL after an error. */
Grammar *grammar_of(Problem *problem, bool chains, Arena *arena);
/* The production whose one gap is its whole body. */
const Production *production_identity(Arena *arena, uint32_t arity);
/* Fills each gap with the body of a rule. False if the result is too long. */
bool production_apply(const Production *production, const Sketch *const *fillers, Sketch *out);

#endif
