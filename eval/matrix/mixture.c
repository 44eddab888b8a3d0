#include "eval/matrix/mixture.h"

#include "parser/clause.h"

#include <string.h>

bool has_only_chains(const Definition *definition, uint32_t longest)
{
    for (size_t i = 0; i < definition->rules.count; i++) {
        const Clause *clause = definition->rules.items[i];
        PathRule rule;
        if (!path_rule_read(clause, NULL, &rule, NULL) || rule.anchored || rule.length > longest ||
            rule.length < clause->body.count)
            return false;
    }
    return true;
}

const double *mixture_weights(Arena *arena, const Graph *graph, const Definition *mixture)
{
    double *weights = NEW_ARRAY(arena, double, graph->hop_count);
    for (size_t i = 0; i < mixture->rules.count; i++) {
        PathRule rule;
        path_rule_read(mixture->rules.items[i], graph, &rule, NULL);
        weights[rule.hops[0]] += clause_weight(mixture->rules.items[i]);
    }
    return weights;
}

static void add_matches(Walker *walker, SparseRow ends, double matches)
{
    vec_reserve(walker->arena, &walker->reached, walker->reached.count + ends.count);
    vec_reserve(walker->arena, &walker->matches, walker->matches.count + ends.count);
    for (uint32_t i = 0; i < ends.count; i++) {
        Entity to = ends.columns[i];
        if (walker->seen[to] != walker->stamp) {
            walker->seen[to] = walker->stamp;
            walker->places[to] = (uint32_t)walker->reached.count;
            walker->reached.items[walker->reached.count++] = to;
            walker->matches.items[walker->matches.count++] = 0;
        }
        walker->matches.items[walker->places[to]] += matches;
    }
}

/* `weights` is NULL for a plain relation. */
static void take_hop(Walker *walker, Entity from, double matches, Hop hop, const double *weights)
{
    const Graph *graph = walker->view.graph;
    if (!weights) {
        add_matches(walker, graph_ends(graph, from, hop), matches);
        return;
    }
    const Bundle *end = graph_bundles_end(graph, from);
    for (const Bundle *bundle = graph_bundles(graph, from); bundle < end; bundle++) {
        double weight =
            weights[hop_direction(hop) == FORWARDS ? bundle->hop : hop_inverse(bundle->hop)];
        if (weight != 0)
            add_matches(walker, bundle_ends(graph, bundle), matches * weight);
    }
}

/* Walks the children of a node, whose entities are the last ones reached, from `start` on. */
static void descend(Walker *walker, const double *const *mixtures, uint32_t node, size_t start)
{
    const Trie *trie = &walker->index->trie;
    SparseRow children = sparse_row(&trie->children, node);
    size_t end = walker->reached.count;
    for (uint32_t i = 0; i < children.count; i++) {
        Hop hop = trie->hops.items[children.columns[i]];
        size_t own = walker->reached.count;
        if (++walker->stamp == 0) {
            memset(walker->seen, 0, graph_entity_count(walker->view.graph) * sizeof *walker->seen);
            walker->stamp = 1;
        }
        for (size_t at = start; at < end; at++)
            take_hop(walker, walker->reached.items[at], walker->matches.items[at], hop,
                     mixtures[hop_predicate(hop)]);
        uint32_t count = (uint32_t)(walker->reached.count - own);
        if (count == 0)
            continue;
        SparseRow rules = sparse_row(&trie->rules, children.columns[i]);
        for (uint32_t j = 0; j < rules.count; j++)
            vec_push(walker->arena, &walker->hits, (Hit){rules.columns[j], (uint32_t)own, count});
        descend(walker, mixtures, children.columns[i], own);
    }
}

void walk_mixtures(Walker *walker, const RuleIndex *index, const double *const *mixtures,
                   Entity source)
{
    walker->index = index;
    walker->hits.count = walker->reached.count = walker->matches.count = 0;
    vec_push(walker->arena, &walker->reached, source);
    vec_push(walker->arena, &walker->matches, 1);
    descend(walker, mixtures, 0, 0);
}
