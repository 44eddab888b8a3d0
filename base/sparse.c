#include "base/sparse.h"

void sparse_end_row(Arena *arena, Sparse *matrix)
{
    if (matrix->columns.count >= UINT32_MAX)
        arena_exhausted();
    vec_push(arena, &matrix->ends, (uint32_t)matrix->columns.count);
}

Sparse sparse_group(Arena *arena, const uint32_t *keys, size_t count, size_t row_count)
{
    uint32_t *next = NEW_ARRAY(arena, uint32_t, row_count);
    for (size_t i = 0; i < count; i++)
        if (keys[i] != NONE)
            next[keys[i]]++;
    uint32_t total = 0;
    for (size_t row = 0; row < row_count; row++) {
        total += next[row];
        next[row] = total - next[row];
    }
    uint32_t *columns = RAW_ARRAY(arena, uint32_t, total);
    for (size_t i = 0; i < count; i++)
        if (keys[i] != NONE)
            columns[next[keys[i]]++] = (uint32_t)i;
    return (Sparse){{next, row_count, row_count}, {columns, total, total}};
}

Sparse sparse_transpose(Arena *arena, const Sparse *matrix, size_t column_count)
{
    size_t count = matrix->columns.count;
    uint32_t *row_of = RAW_ARRAY(arena, uint32_t, count);
    for (uint32_t entry = 0, row = 0; entry < count; entry++) {
        while (entry >= matrix->ends.items[row])
            row++;
        row_of[entry] = row;
    }
    Sparse transposed = sparse_group(arena, matrix->columns.items, count, column_count);
    for (size_t i = 0; i < count; i++)
        transposed.columns.items[i] = row_of[transposed.columns.items[i]];
    arena_release(arena, row_of, count * sizeof *row_of);
    return transposed;
}

/* Tarjan (1972), with an explicit stack, since a chain may be millions of nodes long. */
typedef struct Search {
    Arena *arena, *scratch;
    const Sparse *graph;
    uint32_t *order, *low; /* the time of a node's first visit, from 1, and the least it reaches */
    uint32_t *followed;    /* how many of its edges have been taken */
    uint32_t clock;
    Indices path;     /* the nodes being visited */
    Indices finished; /* those visited, but not yet in a component */
    Components found;
} Search;

static void enter(Search *search, uint32_t node)
{
    search->order[node] = search->low[node] = ++search->clock;
    vec_push(search->scratch, &search->path, node);
}

static void leave(Search *search, uint32_t node)
{
    Indices *finished = &search->finished;
    vec_push(search->scratch, finished, node);
    if (--search->path.count > 0) {
        uint32_t parent = vec_last(&search->path);
        search->low[parent] = MIN(search->low[parent], search->low[node]);
    }
    if (search->low[node] != search->order[node])
        return;
    size_t first = finished->count;
    while (first > 0 && search->order[finished->items[first - 1]] >= search->order[node])
        first--;
    for (size_t i = first; i < finished->count; i++) {
        search->found.of[finished->items[i]] = sparse_row_count(&search->found.members);
        sparse_add(search->arena, &search->found.members, finished->items[i]);
    }
    sparse_end_row(search->arena, &search->found.members);
    finished->count = first;
}

static void search_from(Search *search, uint32_t root)
{
    enter(search, root);
    while (search->path.count > 0) {
        uint32_t node = vec_last(&search->path);
        SparseRow edges = sparse_row(search->graph, node);
        if (search->followed[node] >= edges.count) {
            leave(search, node);
            continue;
        }
        uint32_t next = edges.columns[search->followed[node]++];
        if (!search->order[next])
            enter(search, next);
        else if (search->found.of[next] == NONE)
            search->low[node] = MIN(search->low[node], search->order[next]);
    }
}

Components sparse_components(Arena *arena, const Sparse *graph)
{
    uint32_t count = sparse_row_count(graph);
    Search search = {.arena = arena, .scratch = arena_new(arena), .graph = graph};
    search.order = NEW_ARRAY(search.scratch, uint32_t, count);
    search.low = NEW_ARRAY(search.scratch, uint32_t, count);
    search.followed = NEW_ARRAY(search.scratch, uint32_t, count);
    search.found.of = RAW_ARRAY(arena, uint32_t, count);
    for (uint32_t node = 0; node < count; node++)
        search.found.of[node] = NONE;
    for (uint32_t node = 0; node < count; node++)
        if (!search.order[node])
            search_from(&search, node);
    arena_free(search.scratch);
    return search.found;
}

bool sparse_is_cycle(const Sparse *graph, const Components *components, uint32_t component)
{
    SparseRow members = sparse_row(&components->members, component);
    if (members.count != 1)
        return true;
    SparseRow edges = sparse_row(graph, members.columns[0]);
    for (uint32_t i = 0; i < edges.count; i++)
        if (edges.columns[i] == members.columns[0])
            return true;
    return false;
}

void sparse_reach(Arena *arena, const Sparse *graph, bool *marks)
{
    Indices open = {0};
    for (uint32_t node = 0; node < sparse_row_count(graph); node++)
        if (marks[node])
            vec_push(arena, &open, node);
    while (open.count > 0) {
        SparseRow edges = sparse_row(graph, open.items[--open.count]);
        for (uint32_t i = 0; i < edges.count; i++) {
            if (!marks[edges.columns[i]])
                vec_push(arena, &open, edges.columns[i]);
            marks[edges.columns[i]] = true;
        }
    }
    arena_release(arena, open.items, open.capacity * sizeof *open.items);
}
