/* Binary relations as one labelled graph: a sparse matrix for each relation and for its transpose,
 * stored entity by entity, so that a walk finds all the ways on from an entity side by side.
 *
 * Add relations and entities, then call graph_finish(). After that any thread may read it. */
#ifndef DLP_EVAL_MATRIX_GRAPH_H
#define DLP_EVAL_MATRIX_GRAPH_H

#include "base/hash.h"
#include "base/rows.h"
#include "base/sparse.h"

/* A constant, numbered from 0 in order of arrival. */
typedef uint32_t Entity;
typedef Indices Entities;

/* From a fact's first argument to its second, or back. Also the place of the argument left. */
typedef enum Direction { FORWARDS, BACKWARDS, DIRECTION_COUNT } Direction;

/* A relation, taken in one direction. */
typedef uint32_t Hop;

static inline Hop hop_of(Predicate predicate, Direction direction)
{
    return predicate * 2 + direction;
}

static inline Predicate hop_predicate(Hop hop)
{
    return hop / 2;
}

static inline Direction hop_direction(Hop hop)
{
    return hop % 2;
}

static inline Hop hop_inverse(Hop hop)
{
    return hop ^ 1;
}

/* The edges that leave one entity by one hop. They stop where those of the next bundle start. */
typedef struct Bundle {
    Hop hop;
    uint32_t start;
} Bundle;

typedef struct Graph {
    Arena *arena;
    Vec(Value) values; /* for each entity */
    Map entities;
    uint32_t hop_count;      /* all hops with edges are below it */
    uint32_t *first_bundles; /* for each entity, and one more */
    Vec(Bundle) bundles;     /* by entity, then by hop; and one more */
    Entities ends;           /* by bundle, in ascending order */
    Sparse domains;          /* for each hop, the entities that it leaves */
    bool *looped;            /* for each entity, whether an edge leads from it to itself */
    struct {
        Indices from, hops, to;
    } pending;
} Graph;

Graph *graph_new(Arena *arena);
Entity graph_add_entity(Graph *graph, Value value);
/* A row may stand more than once. */
void graph_add_relation(Graph *graph, Predicate predicate, const Rows *rows);
void graph_finish(Graph *graph);

static inline uint32_t graph_entity_count(const Graph *graph)
{
    return (uint32_t)graph->values.count;
}

/* NONE if it is absent. */
static inline Entity graph_entity(const Graph *graph, Value value)
{
    return map_get(&graph->entities, value);
}

static inline const Bundle *graph_bundles(const Graph *graph, Entity entity)
{
    return graph->bundles.items + graph->first_bundles[entity];
}

/* Follows the last bundle of an entity. */
static inline const Bundle *graph_bundles_end(const Graph *graph, Entity entity)
{
    return graph_bundles(graph, entity + 1);
}

static inline SparseRow bundle_ends(const Graph *graph, const Bundle *bundle)
{
    return (SparseRow){graph->ends.items + bundle->start, bundle[1].start - bundle->start};
}

/* By all hops. */
static inline uint32_t graph_degree(const Graph *graph, Entity entity)
{
    return graph_bundles_end(graph, entity)->start - graph_bundles(graph, entity)->start;
}

/* NULL if the hop does not leave the entity. */
const Bundle *graph_bundle(const Graph *graph, Entity from, Hop hop);
/* Where a hop leads from an entity, in ascending order. */
SparseRow graph_ends(const Graph *graph, Entity from, Hop hop);
/* The entities that a hop leaves, in ascending order. */
SparseRow graph_domain(const Graph *graph, Hop hop);
bool graph_has_edge(const Graph *graph, Entity from, Hop hop, Entity to);
/* Whether a row in ascending order has an entity. */
bool entities_contain(SparseRow entities, Entity entity);

#endif
