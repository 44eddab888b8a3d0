/* The rules that have been tried for one target, and those among them that a program may use.
 * Descent and the search both put their finds here. */
#ifndef DLP_LEARN_INDUCTION_SHORTLIST_H
#define DLP_LEARN_INDUCTION_SHORTLIST_H

#include "learn/induction/problem.h"

enum { MOST_RULES = 100 };

/* What a program may look like. */
typedef struct Bounds {
    uint32_t rules, goals;
    uint32_t variables; /* of a rule, not counting those that occur once */
    bool recursion, invention;
    bool linked;   /* a body is all of one part */
    bool one_step; /* a recursive goal only reads its table, as any other does */
    bool verbatim; /* a rule stays as its grammar gave it */
} Bounds;

typedef struct Conjecture {
    Sketch sketch;
    uint64_t hash;
    const struct Conjecture *parent; /* the rule that the search made it from, or NULL */
    /* The examples that it proves; if it is recursive, in one step from what was then assumed. */
    const Bits *cover;
    Tally tally;
    double bits;
    bool recursive, listed;
} Conjecture;

typedef Vec(const Conjecture *) Conjectures;

typedef struct Shortlist {
    Problem *problem;
    Bounds bounds;
    Vec(Conjecture *) tried;
    Map by_hash;  /* places in `tried` */
    Map by_cover; /* places in `flat` */
    uint64_t epoch;
    Conjectures flat;      /* the shortest for each cover */
    Conjectures recursive; /* since the assumptions last changed */
} Shortlist;

/* Finds what a rule covers, which is within what `parent` does, unless that is NULL. The head's
 * variables need not be bound. NULL if it is out of bounds, or too slow to match. */
Conjecture *shortlist_try(Shortlist *list, const Sketch *sketch, const Conjecture *parent);
/* Lists a rule, binding its head's variables if need be. NULL if no program could use it. */
const Conjecture *shortlist_admit(Shortlist *list, Conjecture *conjecture);
/* Both of these. */
const Conjecture *shortlist_offer(Shortlist *list, const Sketch *sketch);
/* Offers the rule with each of its goals left out. Writes those listed, and returns how many. */
uint32_t shortlist_generalise(Shortlist *list, const Conjecture *conjecture,
                              const Conjecture *out[MOST_GOALS]);
/* As problem_assume(). The recursive rules are then tried anew. */
void shortlist_assume(Shortlist *list, const Rows *derived, bool hiding);

uint64_t conjecture_cover_hash(const Problem *problem, const Conjecture *conjecture);

#endif
