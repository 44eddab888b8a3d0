/* Finds rules such as r(X, c) :- a(X, d) by counting the edges that the answers of c share. An edge
 * (a, d) is named by the bundle that leads back from d, whose size is that of the rule's body. */
#include "learn/paths/candidates.h"

#include <math.h>

/* Added to the size of a body, so that two of two is not taken for certainty. */
static const double DOUBT = 5;
/* So many hops, the commonest, give every anchor a rule with `_`: they tell how popular it is. */
enum { TYPICAL_HOPS = 2 };
static const double LEAST_POPULARITY = 0.0005;

/* A body must make its anchor so much likelier than it is anyway. */
static const double LEAST_LIFT = 1.5, MOST_BASE_RATE = 0.2;
static const double LEAST_MERIT = 0.03;
enum { RULES_PER_FACT = 8, MOST_RULES = 200000 };

typedef struct Counter {
    Topic *topic;
    Arena *arena;
    Direction side; /* of the variable */
    uint32_t *by_bundle, *by_hop, *loops_by_hop;
    Indices bundles, hops; /* whose counts are not 0 */
    Hop typical[TYPICAL_HOPS];
    size_t most;
    double least_merit; /* rises as the list fills up */
    Prospects found;
} Counter;

static void count_edges(Counter *counter, Entity entity, Entity anchor)
{
    const Graph *graph = counter->topic->graph;
    const uint32_t *mirrors = counter->topic->study->mirrors;
    Hop own = hop_of(counter->topic->predicate, counter->side);
    bool links = counter->topic->study->hides_links;
    const Bundle *end = graph_bundles_end(graph, entity);
    for (const Bundle *bundle = graph_bundles(graph, entity); bundle < end; bundle++) {
        bool leaves = false, loops = false;
        for (uint32_t edge = bundle->start; edge < bundle[1].start; edge++) {
            Entity to = graph->ends.items[edge];
            bool hidden = to == anchor && (links || bundle->hop == own);
            leaves |= !hidden && to != entity;
            loops |= !hidden && to == entity && hop_direction(bundle->hop) == FORWARDS &&
                     bundle->hop != hop_of(counter->topic->predicate, FORWARDS);
            if (to != anchor && counter->by_bundle[mirrors[edge]]++ == 0)
                vec_push(counter->arena, &counter->bundles, mirrors[edge]);
        }
        if ((leaves || loops) && !counter->by_hop[bundle->hop] &&
            !counter->loops_by_hop[bundle->hop])
            vec_push(counter->arena, &counter->hops, bundle->hop);
        counter->by_hop[bundle->hop] += leaves;
        counter->loops_by_hop[bundle->hop] += loops;
    }
}

static Prospect anchored(const Counter *counter, Entity anchor, Hop hop, Entity end, double right,
                         double body)
{
    PathRule rule = {.hops = {hop},
                     .length = 1,
                     .anchored = true,
                     .side = (uint8_t)counter->side,
                     .anchor = anchor,
                     .end = end};
    double confidence = right / (body + DOUBT);
    return (Prospect){rule, (right - 1) * confidence, confidence};
}

static void offer(Counter *counter, Prospect prospect)
{
    if (prospect.merit <= counter->least_merit)
        return;
    vec_push(counter->topic->arena, &counter->found, prospect);
    if (counter->found.count > 3 * counter->most) {
        prospects_keep_best(counter->arena, &counter->found, counter->most);
        counter->least_merit = vec_last(&counter->found).merit;
    }
}

/* The entity that a bundle leaves. */
static Entity bundle_source(const Counter *counter, const Bundle *bundle)
{
    const Graph *graph = counter->topic->graph;
    uint32_t low = 0;
    for (uint32_t count = graph_entity_count(graph); count > 1; count -= count / 2)
        low += graph_bundles(graph, low + count / 2) <= bundle ? count / 2 : 0;
    return low;
}

static void offer_edges(Counter *counter, Entity anchor, double base_rate)
{
    const Graph *graph = counter->topic->graph;
    while (counter->bundles.count > 0) {
        uint32_t place = counter->bundles.items[--counter->bundles.count];
        const Bundle *bundle = &graph->bundles.items[place];
        uint32_t right = counter->by_bundle[place];
        counter->by_bundle[place] = 0;
        if (right < 2)
            continue;
        Prospect prospect = anchored(counter, anchor, hop_inverse(bundle->hop), NONE, right,
                                     bundle_ends(graph, bundle).count);
        if (prospect.merit <= counter->least_merit || prospect.confidence < LEAST_LIFT * base_rate)
            continue;
        prospect.rule.end = bundle_source(counter, bundle);
        offer(counter, prospect);
    }
}

static bool is_typical(const Counter *counter, Hop hop)
{
    bool typical = hop == hop_of(counter->topic->predicate, counter->side);
    for (int i = 0; i < TYPICAL_HOPS; i++)
        typical |= counter->typical[i] == hop;
    return typical;
}

/* The target's own hop is always among them: an entity that has one answer may want no other. */
static void offer_popularity(Counter *counter, Entity anchor, uint32_t answers)
{
    const Graph *graph = counter->topic->graph;
    for (int i = 0; i <= TYPICAL_HOPS; i++) {
        Hop hop = i < TYPICAL_HOPS ? counter->typical[i]
                                   : hop_of(counter->topic->predicate, counter->side);
        uint32_t body = graph_domain(graph, hop).count;
        if (body == 0 || answers < LEAST_POPULARITY * body)
            continue;
        Prospect prospect = anchored(counter, anchor, hop, ENTITY_ANY, counter->by_hop[hop], body);
        prospect.merit = 1 + answers;
        offer(counter, prospect);
    }
}

static void offer_hops(Counter *counter, Entity anchor)
{
    while (counter->hops.count > 0) {
        Hop hop = counter->hops.items[--counter->hops.count];
        uint32_t body = graph_domain(counter->topic->graph, hop).count;
        if (!is_typical(counter, hop))
            offer(counter, anchored(counter, anchor, hop, ENTITY_ANY, counter->by_hop[hop], body));
        offer(counter,
              anchored(counter, anchor, hop, ENTITY_SELF, counter->loops_by_hop[hop], body));
        counter->by_hop[hop] = counter->loops_by_hop[hop] = 0;
    }
}

/* The hops that most answers have and few others do, but for the target's own. */
static void find_typical(Counter *counter, const RowSet *entities)
{
    const Graph *graph = counter->topic->graph;
    double *counts = NEW_ARRAY(counter->arena, double, graph->hop_count);
    for (size_t i = 0; i < entities->rows.count; i++) {
        const Bundle *end = graph_bundles_end(graph, entities->rows.cells[i]);
        for (const Bundle *at = graph_bundles(graph, entities->rows.cells[i]); at < end; at++)
            counts[at->hop] += at->hop != hop_of(counter->topic->predicate, counter->side);
    }
    for (Hop hop = 0; hop < graph->hop_count; hop++)
        counts[hop] *= counts[hop] * counts[hop] / (graph_domain(graph, hop).count + 1);
    for (int i = 0; i < TYPICAL_HOPS; i++) {
        Hop best = 0;
        for (Hop hop = 0; hop < graph->hop_count; hop++)
            best = counts[hop] > counts[best] ? hop : best;
        counter->typical[i] = counts[best] > 0 ? best : NONE;
        counts[best] = 0;
    }
}

static void search_side(Counter *counter, Direction side)
{
    Topic *topic = counter->topic;
    const PairGroups *anchors = &topic->answers[!side];
    double population = (double)topic->answers[side].sources.rows.count;
    counter->side = side;
    find_typical(counter, &topic->answers[side].sources);
    for (size_t i = 0; i < anchors->sources.rows.count; i++) {
        Entity anchor = anchors->sources.rows.cells[i];
        SparseRow answers = sparse_row(&anchors->others, i);
        if (answers.count < 2)
            continue;
        if (topic_is_late(topic, ANCHORS_DUE))
            return;
        for (uint32_t j = 0; j < answers.count; j++)
            count_edges(counter, answers.columns[j], anchor);
        offer_edges(counter, anchor, fmin(answers.count / population, MOST_BASE_RATE));
        offer_popularity(counter, anchor, answers.count);
        offer_hops(counter, anchor);
    }
}

/* r(X, X), which no chain gives. */
static void search_loops(Counter *counter)
{
    const Rows *facts = &counter->topic->facts;
    counter->side = FORWARDS;
    for (int i = 0; i < TYPICAL_HOPS; i++)
        counter->typical[i] = NONE;
    for (size_t i = 0; i < facts->count; i++)
        if (rows_at(facts, i)[0] == rows_at(facts, i)[1])
            count_edges(counter, rows_at(facts, i)[0], rows_at(facts, i)[0]);
    offer_edges(counter, ENTITY_SELF, 0);
    offer_hops(counter, ENTITY_SELF);
}

Prospects find_anchored(Topic *topic)
{
    const Graph *graph = topic->graph;
    Arena *arena = arena_new(topic->arena);
    Counter counter = {.topic = topic,
                       .arena = arena,
                       .by_bundle = NEW_ARRAY(arena, uint32_t, graph->bundles.count),
                       .by_hop = NEW_ARRAY(arena, uint32_t, graph->hop_count),
                       .loops_by_hop = NEW_ARRAY(arena, uint32_t, graph->hop_count),
                       .most = MIN(RULES_PER_FACT * topic->facts.count + 100, MOST_RULES),
                       .least_merit = LEAST_MERIT};
    search_loops(&counter);
    search_side(&counter, FORWARDS);
    search_side(&counter, BACKWARDS);
    prospects_keep_best(arena, &counter.found, counter.most);
    arena_free(arena);
    return counter.found;
}
