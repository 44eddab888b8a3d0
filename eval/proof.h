/* Why a fact holds: a tree down to stated facts, in which subtrees may be shared. */
#ifndef DLP_EVAL_PROOF_H
#define DLP_EVAL_PROOF_H

#include "parser/ast.h"

typedef struct Proof Proof;

/* One match of one rule. */
typedef struct ProofStep {
    const Clause *rule;
    const Value *bindings;  /* for each variable; NO_VALUE where a match gives it none */
    const Proof **premises; /* for each literal; NULL unless it is a positive atom */
    double share;           /* what the rule adds to the score, if there is one */
} ProofStep;

struct Proof {
    Predicate predicate;
    const Value *row;
    bool stated; /* as a fact, or by a network */
    bool scored;
    double score;
    /* None for a fact that is only stated. Several, the largest share first, where rules add up. */
    ProofStep *steps;
    uint32_t step_count;
    uint32_t omitted; /* further rules that add to the score */
};

/* Why one rule does not derive a fact. */
typedef struct Obstacle {
    const Clause *rule;
    uint32_t literal;      /* the one that fails; NONE if the head does not match */
    const Value *bindings; /* of the match that got furthest; NO_VALUE where unbound */
} Obstacle;

typedef Vec(Obstacle) Obstacles;

#endif
