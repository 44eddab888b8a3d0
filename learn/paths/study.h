/* What the targets of one run of `paths` share: the graph, and how hard to look at it. */
#ifndef DLP_LEARN_PATHS_STUDY_H
#define DLP_LEARN_PATHS_STUDY_H

#include "eval/matrix/path_rule.h"
#include "learn/task.h"

typedef struct Study {
    Task *task;
    const Graph *graph;
    Predicates stepped; /* the targets, and the relations learned before that bodies may use */
    uint32_t *mirrors;  /* for each edge, the bundle that holds its inverse */

    const Clauses *proposed; /* candidates from elsewhere, or NULL */
    bool mines, constants;   /* whether it looks for chains itself, and for anchored rules */
    bool against;            /* weights may be negative */
    uint32_t depth;
    /* The validation examples join entities that no fact joins, though many facts do. A training
     * fact is then hidden together with all others between its arguments. */
    bool hides_links;
    bool holds_out; /* no target has validation examples, so each sets some of its own aside */

    /* Work is counted as walks count it, so that results do not depend on the clock. */
    double work_per_fact;

    /* Told what a target is doing now, on any thread. */
    void (*announce)(void *listener, const char *phase);
    void *listener;
} Study;

/* Builds the graph of the task's background, with the constants of its targets' examples.
 * `stepped` receives the predicates that must take one step together for rules to see that graph.
 * NULL after an error. */
Graph *background_graph(Task *task, Predicates *stepped);
/* The same for rules under another semantics than that of `paths`. */
Graph *background_graph_under(Task *task, const Semantics *semantics, Predicates *stepped);

/* Fills in all but `task`, `proposed`, `mines`, `constants`, `against` and the listener. */
bool study_prepare(Study *study);

#endif
