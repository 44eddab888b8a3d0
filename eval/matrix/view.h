/* A graph as one query sees it: without the facts that the query is to find, so that a training
 * fact is hidden from its own proof. For one thread. */
#ifndef DLP_EVAL_MATRIX_VIEW_H
#define DLP_EVAL_MATRIX_VIEW_H

#include "eval/matrix/graph.h"

/* Stands for all hops. */
#define EVERY_HOP NONE

typedef struct View {
    Arena *arena;
    const Graph *graph;
    Entity source; /* of the hidden edges, or NONE */
    Hop hop;
    Entities answers; /* where they end */
    bool *hidden;     /* for each entity, whether it is one of those */
    Entities visible; /* holds the result of view_ends() */
} View;

/* Hides nothing yet. */
View view_new(Arena *arena, const Graph *graph);
/* Hides the edges by `hop` from `source` to each of `answers`, and their inverses, in place of
 * what was hidden before. */
void view_hide(View *view, Entity source, Hop hop, SparseRow answers);

/* Whether an edge of the entity may be hidden. */
static inline bool view_touches(const View *view, Entity entity)
{
    return view->hidden[entity] || entity == view->source;
}

/* For an edge of the graph. */
static inline bool view_shows(const View *view, Entity from, Hop hop, Entity to)
{
    bool every = view->hop == EVERY_HOP;
    if (from == view->source && view->hidden[to] && (every || hop == view->hop))
        return false;
    return !(to == view->source && view->hidden[from] && (every || hop_inverse(hop) == view->hop));
}

/* Those of the `ends` of a hop that it shows. Valid until the next call. */
SparseRow view_filter(View *view, Entity from, Hop hop, SparseRow ends);

/* Where a bundle of `from` leads. Valid until the next call. */
static inline SparseRow view_ends(View *view, Entity from, const Bundle *bundle)
{
    SparseRow ends = bundle_ends(view->graph, bundle);
    return view_touches(view, from) ? view_filter(view, from, bundle->hop, ends) : ends;
}

/* Whether a hop leads anywhere from an entity, other than to `except`, which may be NONE. */
bool view_leaves(const View *view, Entity from, Hop hop, Entity except);

#endif
