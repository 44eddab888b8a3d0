/* Learns the rules of one target: descent proposes, the search refines, and the shortest
 * description decides. The effort rises by levels until more of it stops paying. */
#ifndef DLP_LEARN_INDUCTION_INDUCE_H
#define DLP_LEARN_INDUCTION_INDUCE_H

#include "learn/induction/combine.h"
#include "learn/induction/descent.h"

enum { DEFAULT_EFFORT = 4, MOST_EFFORT = 7 };

typedef struct Strategy {
    Bounds bounds;
    DescentOptions descent;
    uint32_t depth;  /* of the grammar; 0 lets it rise with the effort */
    uint32_t effort; /* the most levels */
    bool persists;   /* it goes through them all */
    bool descends, refines;
} Strategy;

typedef struct Induction {
    Problem *problem;
    Shortlist list;
    Combiner *combiner;            /* holds the best theory */
    uint32_t effort, goals, depth; /* how far it went */
    bool exhausted;                /* every rule of the user's grammar was tried */
} Induction;

/* Recursive goals see what problem_assume() was last given, if the bounds say `one_step`. NULL
 * after an error. */
Induction *induce(Problem *problem, const Strategy *strategy);

#endif
