#include "eval/matrix/view.h"

View view_new(Arena *arena, const Graph *graph)
{
    return (View){.arena = arena,
                  .graph = graph,
                  .source = NONE,
                  .hidden = NEW_ARRAY(arena, bool, graph_entity_count(graph))};
}

void view_hide(View *view, Entity source, Hop hop, SparseRow answers)
{
    while (view->answers.count > 0)
        view->hidden[view->answers.items[--view->answers.count]] = false;
    view->source = source;
    view->hop = hop;
    for (uint32_t i = 0; i < answers.count; i++) {
        vec_push(view->arena, &view->answers, answers.columns[i]);
        view->hidden[answers.columns[i]] = true;
    }
}

SparseRow view_filter(View *view, Entity from, Hop hop, SparseRow ends)
{
    if (view->hop != EVERY_HOP && hop_predicate(hop) != hop_predicate(view->hop))
        return ends;
    vec_reserve(view->arena, &view->visible, ends.count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < ends.count; i++)
        if (view_shows(view, from, hop, ends.columns[i]))
            view->visible.items[count++] = ends.columns[i];
    return (SparseRow){view->visible.items, count};
}

bool view_leaves(const View *view, Entity from, Hop hop, Entity except)
{
    SparseRow ends = graph_ends(view->graph, from, hop);
    if (except == NONE && !view_touches(view, from))
        return ends.count > 0;
    for (uint32_t i = 0; i < ends.count; i++)
        if (ends.columns[i] != except && view_shows(view, from, hop, ends.columns[i]))
            return true;
    return false;
}
