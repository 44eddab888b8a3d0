/* min and max inside a recursion: picks the best candidate of each group, as candidates arrive.
 *
 * Groups are published best first, as in Dijkstra's algorithm, so that a monotone recursion seldom
 * sees a value that is bettered later. If one is, what was derived from it must go: the recursion
 * is replayed with only the final values, which must then come out again. */
#ifndef DLP_EVAL_DATALOG_SELECTOR_H
#define DLP_EVAL_DATALOG_SELECTOR_H

#include "eval/datalog/relation.h"

/* NO_VALUE where there is none. */
typedef struct Standing {
    Value best, published, final;
} Standing;

typedef struct Offer {
    Value value;
    uint32_t group;
} Offer;

/* The last column of both relations is the value, and the others are the group. */
typedef struct Selector {
    const Symbols *symbols;
    const Relation *candidates;
    Relation *chosen;
    int direction; /* -1 for min, 1 for max */
    size_t read;   /* candidates */
    RowSet groups;
    Vec(Standing) standings;
    Vec(Offer) heap;
    Indices recent;  /* the groups that got their first candidate since selector_settle() */
    bool superseded; /* a value that was published has been bettered since then */
    bool replaying;
} Selector;

Selector selector_new(const Symbols *symbols, const Relation *candidates, Relation *chosen,
                      int direction);
/* Adds the next rows to `chosen`. False if there are none. */
bool selector_publish(Selector *selector);
/* Call it once both relations are back where they were; `read` candidates were old by then. */
void selector_replay(Selector *selector, size_t read);
/* At a fixpoint. False if a replay gave other values, so that the recursion is not monotone. */
bool selector_settle(Selector *selector);

#endif
