/* Each node of the trie multiplies its parent's frontier by the matrix of one hop. Where variables
 * must differ, a frontier holds trails, which remember what they have passed. With one hop to go,
 * the trails that end at one entity merge into one that remembers what ALL of them passed: a last
 * entity is open to some trail exactly when it is not among those. */
#include "eval/matrix/walk.h"

#include <string.h>

struct Trail {
    double matches;
    Entity at;
    uint32_t passed_count;
    Entity passed[MAX_HOPS]; /* those that may not come again, `at` among them */
};

/* A bundle that takes a trail on to one child of its node. */
struct Turn {
    const Bundle *bundle;
    uint32_t trail;
    uint32_t previous; /* to the same child, or NONE */
};

/* What looking at a trail or a bundle costs, in edges. */
enum { TRAIL_WORK = 8, TURN_WORK = 8 };

Walker *walker_new(Arena *arena, const Graph *graph, bool distinct)
{
    Walker *walker = NEW(arena, Walker);
    walker->arena = arena;
    walker->view = view_new(arena, graph);
    walker->distinct = distinct;
    walker->seen = NEW_ARRAY(arena, uint32_t, graph_entity_count(graph));
    walker->places = RAW_ARRAY(arena, uint32_t, graph_entity_count(graph));
    walker->child_by_hop = NEW_ARRAY(arena, uint32_t, graph->hop_count);
    return walker;
}

static void begin_set(Walker *walker)
{
    if (++walker->stamp == 0) {
        memset(walker->seen, 0, graph_entity_count(walker->view.graph) * sizeof *walker->seen);
        walker->stamp = 1;
    }
}

static void reach(Walker *walker, Entity entity, double matches)
{
    vec_push(walker->arena, &walker->reached, entity);
    if (walker->counting)
        vec_push(walker->arena, &walker->matches, matches);
}

/* The rule reaches what has been added since `start`. */
static void add_hit(Walker *walker, uint32_t rule, size_t start, size_t end)
{
    if (end >= NONE)
        arena_exhausted();
    if (end > start)
        vec_push(walker->arena, &walker->hits,
                 (Hit){rule, (uint32_t)start, (uint32_t)(end - start)});
}

static void charge(Walker *walker, uint32_t node, uint64_t work)
{
    walker->work += work;
    if (walker->node_work)
        walker->node_work[node] += work;
}

static bool has_passed(const Trail *trail, Entity entity)
{
    bool found = false;
    for (uint32_t i = 0; i < trail->passed_count; i++)
        found |= trail->passed[i] == entity;
    return found;
}

static void merge_trail(Trail *into, const Trail *from)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < into->passed_count; i++)
        if (into->passed[i] == into->at || has_passed(from, into->passed[i]))
            into->passed[kept++] = into->passed[i];
    into->passed_count = kept;
    into->matches += from->matches;
}

static void branch_trail(Walker *walker, const Trail *from, Entity to)
{
    Trail *trail = &walker->trails.items[walker->trails.count++];
    *trail = *from;
    trail->at = to;
    if (walker->distinct)
        trail->passed[trail->passed_count++] = to;
}

typedef enum Frontier { FRONTIER_NONE, FRONTIER_MERGED, FRONTIER_FULL } Frontier;

/* Takes a trail to each of `ends`, for a set of entities that starts at `start` in `reached`. */
static void extend(Walker *walker, Trail from, SparseRow ends, Frontier frontier, size_t start)
{
    size_t first_trail = walker->trails.count - (walker->reached.count - start);
    vec_reserve(walker->arena, &walker->trails, walker->trails.count + ends.count);
    for (uint32_t i = 0; i < ends.count; i++) {
        Entity to = ends.columns[i];
        if (has_passed(&from, to))
            continue;
        bool again = walker->seen[to] == walker->stamp;
        if (!again) {
            walker->seen[to] = walker->stamp;
            walker->places[to] = (uint32_t)(walker->reached.count - start);
            reach(walker, to, from.matches);
        } else if (walker->counting) {
            walker->matches.items[start + walker->places[to]] += from.matches;
        }
        if (again && frontier == FRONTIER_MERGED)
            merge_trail(&walker->trails.items[first_trail + walker->places[to]], &from);
        else if (frontier != FRONTIER_NONE)
            branch_trail(walker, &from, to);
    }
}

/* As extend(), with no frontier and no counts. This is where most time goes, so the loop has no
 * branch: what the trail has passed poses as seen while it runs. */
static void finish(Walker *walker, const Trail *from, SparseRow ends)
{
    uint32_t *seen = walker->seen, stamp = walker->stamp, saved[MAX_HOPS];
    vec_reserve(walker->arena, &walker->reached, walker->reached.count + ends.count + 1);
    for (uint32_t i = 0; i < from->passed_count; i++) {
        saved[i] = seen[from->passed[i]];
        seen[from->passed[i]] = stamp;
    }
    Entity *out = walker->reached.items + walker->reached.count;
    for (uint32_t i = 0; i < ends.count; i++) {
        Entity to = *out = ends.columns[i];
        out += seen[to] != stamp;
        seen[to] = stamp;
    }
    walker->reached.count = (size_t)(out - walker->reached.items);
    for (uint32_t i = 0; i < from->passed_count; i++)
        seen[from->passed[i]] = saved[i];
}

static Frontier frontier_of(const Walker *walker, uint32_t node)
{
    uint32_t height = walker->index->trie.heights.items[node];
    if (height == 0)
        return FRONTIER_NONE;
    bool merges = !walker->distinct || (height == 1 && !walker->counting);
    return merges ? FRONTIER_MERGED : FRONTIER_FULL;
}

/* Takes the turns that lead to a node, which adds its set of entities and its frontier. */
static void enter(Walker *walker, uint32_t node)
{
    Frontier frontier = frontier_of(walker, node);
    size_t start = walker->reached.count;
    uint64_t work = 0;
    begin_set(walker);
    for (uint32_t at = walker->last_turns.items[node]; at != NONE;) {
        const Turn *turn = &walker->turns.items[at];
        const Trail *trail = &walker->trails.items[turn->trail];
        SparseRow ends = view_ends(&walker->view, trail->at, turn->bundle);
        if (frontier == FRONTIER_NONE && !walker->counting)
            finish(walker, trail, ends);
        else
            extend(walker, *trail, ends, frontier, start);
        work += TURN_WORK + ends.count * (frontier == FRONTIER_NONE ? 1 : TRAIL_WORK);
        at = turn->previous;
    }
    charge(walker, node, work);
}

/* Reports a chain, whose node has the entities from `start` to `end`. */
static void report_chain(Walker *walker, uint32_t rule, size_t start, size_t end)
{
    const Hop *lacks = walker->index->rules[rule].lacks;
    Hop near = lacks[walker->index->direction], far = lacks[!walker->index->direction];
    if (near != NONE && view_leaves(&walker->view, walker->source, near, NONE))
        return;
    if (far == NONE) {
        add_hit(walker, rule, start, end);
        return;
    }
    size_t own = walker->reached.count;
    for (size_t i = start; i < end; i++)
        if (!view_leaves(&walker->view, walker->reached.items[i], far, NONE))
            reach(walker, walker->reached.items[i],
                  walker->counting ? walker->matches.items[i] : 1);
    add_hit(walker, rule, own, walker->reached.count);
    charge(walker, walker->index->trie.node_of[rule], (end - start) * TURN_WORK / 2);
}

/* Gives each child of a node the turns that lead to it from the trails from `first` on. */
static void find_turns(Walker *walker, uint32_t node, size_t first)
{
    const Graph *graph = walker->view.graph;
    const Trie *trie = &walker->index->trie;
    SparseRow children = sparse_row(&trie->children, node);
    uint32_t *child_by_hop = walker->child_by_hop, *last_turns = walker->last_turns.items;
    uint64_t work = children.count;
    for (uint32_t i = 0; i < children.count; i++) {
        last_turns[children.columns[i]] = NONE;
        if (trie->hops.items[children.columns[i]] < graph->hop_count)
            child_by_hop[trie->hops.items[children.columns[i]]] = children.columns[i];
    }
    for (size_t trail = first; trail < walker->trails.count; trail++) {
        const Bundle *bundle = graph_bundles(graph, walker->trails.items[trail].at);
        const Bundle *end = graph_bundles_end(graph, walker->trails.items[trail].at);
        for (work += (uint64_t)(end - bundle); bundle < end; bundle++) {
            uint32_t child = child_by_hop[bundle->hop];
            if (child == 0)
                continue;
            vec_push(walker->arena, &walker->turns,
                     (Turn){bundle, (uint32_t)trail, last_turns[child]});
            last_turns[child] = (uint32_t)walker->turns.count - 1;
        }
    }
    for (uint32_t i = 0; i < children.count; i++)
        if (trie->hops.items[children.columns[i]] < graph->hop_count)
            child_by_hop[trie->hops.items[children.columns[i]]] = 0;
    charge(walker, node, work);
}

/* Walks the children of a node whose frontier is the trails from `first` on. */
static void descend(Walker *walker, uint32_t node, size_t first)
{
    const Trie *trie = &walker->index->trie;
    size_t turns = walker->turns.count, trails = walker->trails.count;
    find_turns(walker, node, first);
    SparseRow children = sparse_row(&trie->children, node);
    for (uint32_t i = 0; i < children.count; i++) {
        uint32_t child = children.columns[i];
        if (walker->last_turns.items[child] == NONE)
            continue;
        size_t start = walker->reached.count;
        enter(walker, child);
        size_t end = walker->reached.count;
        SparseRow rules = sparse_row(&trie->rules, child);
        for (uint32_t j = 0; j < rules.count && end > start; j++)
            report_chain(walker, rules.columns[j], start, end);
        if (rules.count == 0) {
            walker->reached.count = start;
            walker->matches.count = walker->counting ? start : 0;
        }
        if (walker->trails.count > trails)
            descend(walker, child, trails);
        walker->trails.count = trails;
    }
    walker->turns.count = turns;
}

static void walk_chains(Walker *walker)
{
    Trail root = {.matches = 1, .at = walker->source, .passed_count = walker->distinct};
    root.passed[0] = walker->source;
    walker->trails.count = walker->turns.count = 0;
    vec_push(walker->arena, &walker->trails, root);
    vec_reserve(walker->arena, &walker->last_turns, walker->index->trie.hops.count);
    descend(walker, 0, 0);
}

static double anchored_matches(Walker *walker, uint32_t rule, Entity from)
{
    PathSearch search = {
        .view = &walker->view, .distinct = walker->distinct, .counting = walker->counting};
    walker->work += TURN_WORK;
    return path_rule_matches(&search, &walker->index->rules[rule], from, NONE);
}

static void answer_with(Walker *walker, uint32_t rule, Entity anchor, double matches)
{
    reach(walker, anchor == ENTITY_SELF ? walker->source : anchor, matches);
    add_hit(walker, rule, walker->reached.count - 1, walker->reached.count);
}

/* The rules whose body is one edge of the source. */
static void fire_edge(Walker *walker, Hop hop, Entity end, double matches)
{
    const RuleIndex *index = walker->index;
    SparseRow rules = rule_table_find(&index->by_edge, pair_key(hop, end));
    walker->work += TURN_WORK + rules.count * 2;
    for (uint32_t i = 0; i < rules.count; i++) {
        Entity anchor = index->answers[rules.columns + i - index->by_edge.rules.columns.items];
        answer_with(walker, rules.columns[i], anchor, matches);
    }
}

static void fire_bundle(Walker *walker, const Bundle *bundle)
{
    SparseRow ends = view_ends(&walker->view, walker->source, bundle);
    uint32_t open = ends.count;
    for (uint32_t i = 0; i < ends.count; i++) {
        fire_edge(walker, bundle->hop, ends.columns[i], 1);
        if (ends.columns[i] == walker->source) {
            fire_edge(walker, bundle->hop, ENTITY_SELF, 1);
            open -= walker->distinct;
        }
    }
    if (open > 0)
        fire_edge(walker, bundle->hop, ENTITY_ANY, open);
}

/* The anchored rules whose variable is the source. */
static void walk_to_anchors(Walker *walker)
{
    const RuleIndex *index = walker->index;
    const Bundle *bundle = graph_bundles(walker->view.graph, walker->source);
    const Bundle *end = graph_bundles_end(walker->view.graph, walker->source);
    for (; index->by_edge.rows.count > 0 && bundle < end; bundle++)
        fire_bundle(walker, bundle);
    for (size_t i = 0; i < index->longer.count; i++) {
        uint32_t rule = index->longer.items[i];
        double matches = anchored_matches(walker, rule, walker->source);
        if (matches > 0)
            answer_with(walker, rule, index->rules[rule].anchor, matches);
    }
}

/* All that an anchored rule matches. Most candidates for a rule of one hop need no second look. */
static void find_matching(Walker *walker, uint32_t rule)
{
    const PathRule *path = &walker->index->rules[rule];
    const View *view = &walker->view;
    bool one_edge = path->length == 1 && path->end < ENTITY_SELF;
    bool sure = one_edge || (path->length == 1 && path->end == ENTITY_ANY && !walker->counting);
    SparseRow candidates = one_edge ? graph_ends(view->graph, path->end, hop_inverse(path->hops[0]))
                                    : graph_domain(view->graph, path->hops[0]);
    size_t start = walker->reached.count;
    for (uint32_t i = 0; i < candidates.count; i++) {
        Entity entity = candidates.columns[i];
        bool plain = sure && !view_touches(view, entity) && !view->graph->looped[entity];
        double matches = plain ? 1 : anchored_matches(walker, rule, entity);
        if (matches > 0)
            reach(walker, entity, matches);
    }
    walker->work += TURN_WORK + candidates.count;
    add_hit(walker, rule, start, walker->reached.count);
}

void walk(Walker *walker, const RuleIndex *index, Entity source)
{
    walker->index = index;
    walker->source = source;
    walker->hits.count = walker->reached.count = walker->matches.count = 0;
    walk_chains(walker);
    walk_to_anchors(walker);
    SparseRow anchored_here = rule_table_find(&index->by_anchor, source);
    for (uint32_t i = 0; i < anchored_here.count; i++)
        find_matching(walker, anchored_here.columns[i]);
}
