#include "eval/matrix/graph.h"

Graph *graph_new(Arena *arena)
{
    Graph *graph = NEW(arena, Graph);
    graph->arena = arena;
    return graph;
}

Entity graph_add_entity(Graph *graph, Value value)
{
    Entity *entity = map_at(graph->arena, &graph->entities, value);
    if (*entity == NONE) {
        vec_push(graph->arena, &graph->values, value);
        *entity = graph_entity_count(graph) - 1;
    }
    return *entity;
}

static void add_edge(Graph *graph, Entity from, Hop hop, Entity to)
{
    vec_push(graph->arena, &graph->pending.from, from);
    vec_push(graph->arena, &graph->pending.hops, hop);
    vec_push(graph->arena, &graph->pending.to, to);
}

void graph_add_relation(Graph *graph, Predicate predicate, const Rows *rows)
{
    if (graph->pending.from.count + 2 * rows->count >= NONE)
        arena_exhausted();
    graph->hop_count = MAX(graph->hop_count, hop_of(predicate + 1, FORWARDS));
    for (size_t i = 0; i < rows->count; i++) {
        Entity first = graph_add_entity(graph, rows_at(rows, i)[0]);
        Entity second = graph_add_entity(graph, rows_at(rows, i)[1]);
        add_edge(graph, first, hop_of(predicate, FORWARDS), second);
        add_edge(graph, second, hop_of(predicate, BACKWARDS), first);
    }
}

/* One pass of a radix sort: puts the edges of `order` in the order of their keys, stably. */
static void sort_edges(Arena *arena, uint32_t *order, const Indices *keys, size_t key_count)
{
    Arena *scratch = arena_new(arena);
    uint32_t *sorted = RAW_ARRAY(scratch, uint32_t, keys->count);
    for (size_t i = 0; i < keys->count; i++)
        sorted[i] = keys->items[order[i]];
    const uint32_t *places = sparse_group(scratch, sorted, keys->count, key_count).columns.items;
    for (size_t i = 0; i < keys->count; i++)
        sorted[i] = order[places[i]];
    for (size_t i = 0; i < keys->count; i++)
        order[i] = sorted[i];
    arena_free(scratch);
}

/* Takes the edges of one entity from the start of `order`, and returns how many they were. */
static size_t bundle_edges(Graph *graph, Entity from, const uint32_t *order, size_t count)
{
    size_t taken = 0;
    graph->first_bundles[from] = (uint32_t)graph->bundles.count;
    for (; taken < count && graph->pending.from.items[order[taken]] == from; taken++) {
        Hop hop = graph->pending.hops.items[order[taken]];
        Entity to = graph->pending.to.items[order[taken]];
        if (taken == 0 || vec_last(&graph->bundles).hop != hop)
            vec_push(graph->arena, &graph->bundles, (Bundle){hop, (uint32_t)graph->ends.count});
        else if (vec_last(&graph->ends) == to)
            continue;
        vec_push(graph->arena, &graph->ends, to);
        graph->looped[from] |= to == from;
    }
    return taken;
}

static void find_domains(Graph *graph, Arena *scratch)
{
    Sparse hops = {0};
    for (Entity entity = 0; entity < graph_entity_count(graph); entity++) {
        const Bundle *end = graph_bundles_end(graph, entity);
        for (const Bundle *bundle = graph_bundles(graph, entity); bundle < end; bundle++)
            sparse_add(scratch, &hops, bundle->hop);
        sparse_end_row(scratch, &hops);
    }
    graph->domains = sparse_transpose(graph->arena, &hops, graph->hop_count);
}

static void release(Arena *arena, Indices *indices)
{
    arena_release(arena, indices->items, indices->capacity * sizeof *indices->items);
    *indices = (Indices){0};
}

void graph_finish(Graph *graph)
{
    Arena *arena = graph->arena, *scratch = arena_new(arena);
    uint32_t entities = graph_entity_count(graph);
    size_t count = graph->pending.from.count;
    uint32_t *order = RAW_ARRAY(scratch, uint32_t, count + 1);
    for (size_t i = 0; i < count; i++)
        order[i] = (uint32_t)i;
    sort_edges(scratch, order, &graph->pending.to, entities);
    sort_edges(scratch, order, &graph->pending.hops, graph->hop_count);
    sort_edges(scratch, order, &graph->pending.from, entities);

    graph->first_bundles = RAW_ARRAY(arena, uint32_t, entities + 1);
    graph->looped = NEW_ARRAY(arena, bool, entities);
    vec_reserve(arena, &graph->ends, count + 1);
    size_t done = 0;
    for (Entity entity = 0; entity < entities; entity++)
        done += bundle_edges(graph, entity, order + done, count - done);
    graph->first_bundles[entities] = (uint32_t)graph->bundles.count;
    vec_push(arena, &graph->bundles, (Bundle){NONE, (uint32_t)graph->ends.count});

    find_domains(graph, scratch);
    release(arena, &graph->pending.from);
    release(arena, &graph->pending.hops);
    release(arena, &graph->pending.to);
    arena_free(scratch);
}

const Bundle *graph_bundle(const Graph *graph, Entity from, Hop hop)
{
    const Bundle *bundle = graph_bundles(graph, from);
    size_t count = (size_t)(graph_bundles_end(graph, from) - bundle);
    for (; count > 1; count -= count / 2)
        bundle += bundle[count / 2].hop <= hop ? count / 2 : 0;
    return count == 1 && bundle->hop == hop ? bundle : NULL;
}

SparseRow graph_ends(const Graph *graph, Entity from, Hop hop)
{
    const Bundle *bundle = graph_bundle(graph, from, hop);
    return bundle ? bundle_ends(graph, bundle) : (SparseRow){0};
}

SparseRow graph_domain(const Graph *graph, Hop hop)
{
    return hop < graph->hop_count ? sparse_row(&graph->domains, hop) : (SparseRow){0};
}

bool entities_contain(SparseRow entities, Entity entity)
{
    const Entity *at = entities.columns;
    for (size_t count = entities.count; count > 1; count -= count / 2)
        at += at[count / 2] <= entity ? count / 2 : 0;
    return entities.count > 0 && *at == entity;
}

bool graph_has_edge(const Graph *graph, Entity from, Hop hop, Entity to)
{
    return entities_contain(graph_ends(graph, from, hop), to);
}
