/* Path features: for one query, the entities that each rule reaches. Scoring adds them up, and
 * learning makes them the rows of a matrix. A walker is for one thread. */
#ifndef DLP_EVAL_MATRIX_WALK_H
#define DLP_EVAL_MATRIX_WALK_H

#include "eval/matrix/rule_index.h"

/* A rule that reaches something. */
typedef struct Hit {
    uint32_t rule;
    uint32_t start, count; /* in the walker's `reached`: distinct entities, in no set order */
} Hit;

typedef struct Trail Trail;
typedef struct Turn Turn;

typedef struct Walker {
    View view;     /* hide facts here */
    bool distinct; /* the variables of a rule take different entities */
    bool counting; /* fill in `matches` */

    /* The result of the last walk. No rule has two hits. */
    Vec(Hit) hits;
    Entities reached;
    Vec(double) matches; /* beside `reached`: in how many ways */

    uint64_t work;       /* about the edges followed, by all walks so far */
    uint64_t *node_work; /* NULL, or that for each node of the trie, added up */

    /* The rest is its own. */
    Arena *arena;
    const RuleIndex *index;
    Entity source;
    Vec(Trail) trails;
    Vec(Turn) turns;
    Indices last_turns; /* for each node */
    uint32_t *child_by_hop;
    uint32_t *seen, stamp; /* an entity is in the newest set if `seen` has the stamp ... */
    uint32_t *places;      /* ... and then this is its place there */
} Walker;

Walker *walker_new(Arena *arena, const Graph *graph, bool distinct);
/* `source` is the argument that the index's direction leaves. */
void walk(Walker *walker, const RuleIndex *index, Entity source);

static inline SparseRow hit_entities(const Walker *walker, const Hit *hit)
{
    return (SparseRow){walker->reached.items + hit->start, hit->count};
}

#endif
