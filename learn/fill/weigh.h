/* The ways to weigh the rules found for a target, each with its figure on held-out examples. */
#ifndef DLP_LEARN_FILL_WEIGH_H
#define DLP_LEARN_FILL_WEIGH_H

#include "learn/fill/draft.h"
#include "learn/merit.h"

typedef struct Weighting {
    SemanticsKind kind;
    bool plain;      /* no weights: just the rules that are marked so */
    bool fitted;     /* by descent, rather than from each rule's counts */
    double *weights; /* for each rule; 0 leaves it out */
    double bias;
    Merit merit;
} Weighting;

/* The simplest first. Like requests give lists of like length and order. */
typedef Vec(Weighting) Weightings;

typedef struct Scale {
    const Target *target;
    const Drafts *drafts;    /* counted, and for the target itself */
    const Clauses *invented; /* plain rules that those build on */
    bool may_be_plain;
    bool has_kind; /* only `kind` is wanted */
    SemanticsKind kind;
    bool for_chains; /* which the method `paths` has weighed, for a fact or against it */
    bool by_margin;  /* and not by likelihood; only under lnn */
    bool hold_out;   /* without it, weights are fitted on all examples and have no merit */
} Scale;

bool weigh(Task *task, const Scale *scale, Weightings *out);

/* Of lists for several targets, the index that does best on all together. A later one must be
 * clearly better than an earlier. */
size_t weightings_choose(const Weightings *lists, size_t count);

/* The predicates that must share its semantics, itself included; none if it is not recursive. */
Predicates cycle_through(const Program *program, Predicate predicate, Arena *arena);

#endif
