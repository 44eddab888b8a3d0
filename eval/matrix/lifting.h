/* Which predicates the lifted lowering can score, and the graph and indexes that it scores them
 * from. These are built when first needed, and kept with the engine until the program changes. */
#ifndef DLP_EVAL_MATRIX_LIFTING_H
#define DLP_EVAL_MATRIX_LIFTING_H

#include "eval/datalog/engine.h"
#include "eval/matrix/walk.h"

/* Whether a predicate is scored, under any semantics but lukasiewicz and probability, and all its
 * rules are path rules whose bodies see only what is certain, or mixtures of it (see mixture.h).
 * Cheap, and never fails. */
bool lifted_applies(Engine *engine, Predicate predicate);
/* Whether it applies, and needs no mixture: each match of a rule is then a proof. */
bool lifted_explains(Engine *engine, Predicate predicate);

/* Whether the best rule alone gives the score. On certain bodies, max_min is max_product. */
static inline bool takes_best_rule(SemanticsKind kind)
{
    return kind == SEMANTICS_MAX_PRODUCT || kind == SEMANTICS_MAX_MIN;
}

/* Whether the sum of the rules passes through a function, which a stated fact does not. */
static inline bool squashes_rules(SemanticsKind kind)
{
    return kind == SEMANTICS_LOGISTIC || kind == SEMANTICS_LNN;
}

/* What one thread scores with. */
typedef struct Scorer {
    Walker *walker;
    Indices hit_of;   /* for each rule; NONE between queries */
    Entities reached; /* by a rule or a stated fact */
    double *scores;   /* for each entity; 0 unless it is reached, and perhaps even then */
    bool *marked;     /* for each entity, whether it is reached */
} Scorer;

typedef struct Lifted {
    Context *context;
    Predicate predicate;
    const Semantics *semantics;
    const Graph *graph;
    const Clause *const *clauses; /* these three for each rule, in the order of writing */
    const PathRule *rules;
    const double *weights;
    uint32_t count;
    const RuleIndex *indexes[DIRECTION_COUNT];
    const double *const *mixtures; /* as walk_mixtures() takes them; NULL if it needs none */
    Scorer *scorers;               /* for each worker */
} Lifted;

/* For a predicate to which it applies. Valid until the program changes. NULL after an error. */
const Lifted *lifted_prepare(Engine *engine, Predicate predicate);

#endif
