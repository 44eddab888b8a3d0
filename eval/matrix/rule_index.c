#include "eval/matrix/rule_index.h"

static uint32_t add_node(Arena *arena, Trie *trie, uint32_t parent, Hop hop)
{
    vec_push(arena, &trie->parents, parent);
    vec_push(arena, &trie->hops, hop);
    vec_push(arena, &trie->heights, 0);
    return (uint32_t)trie->hops.count - 1;
}

static Hop hop_at(const PathRule *chain, uint32_t depth, Direction direction)
{
    if (direction == FORWARDS)
        return chain->hops[depth];
    return hop_inverse(chain->hops[chain->length - 1 - depth]);
}

static void build_trie(Arena *arena, Arena *scratch, RuleIndex *index)
{
    Trie *trie = &index->trie;
    Map nodes = {0};
    trie->node_of = RAW_ARRAY(arena, uint32_t, index->count);
    add_node(arena, trie, NONE, NONE);
    for (uint32_t i = 0; i < index->count; i++) {
        const PathRule *rule = &index->rules[i];
        uint32_t node = rule->anchored ? NONE : 0;
        for (uint32_t depth = 0; !rule->anchored && depth < rule->length; depth++) {
            Hop hop = hop_at(rule, depth, index->direction);
            uint32_t *child = map_at(scratch, &nodes, pair_key(node, hop));
            if (*child == NONE)
                *child = add_node(arena, trie, node, hop);
            trie->heights.items[node] = MAX(trie->heights.items[node], rule->length - depth);
            node = *child;
        }
        trie->node_of[i] = node;
    }
    trie->children = sparse_group(arena, trie->parents.items, trie->hops.count, trie->hops.count);
    trie->rules = sparse_group(arena, trie->node_of, index->count, trie->hops.count);
}

static uint32_t row_of_key(Arena *arena, RuleTable *table, uint64_t key)
{
    uint32_t *row = map_at(arena, &table->rows, key);
    if (*row == NONE)
        *row = (uint32_t)table->rows.count - 1;
    return *row;
}

static void index_anchored(Arena *arena, Arena *scratch, RuleIndex *index)
{
    RuleTable *by_edge = &index->by_edge, *by_anchor = &index->by_anchor;
    uint32_t *edge_rows = RAW_ARRAY(scratch, uint32_t, index->count);
    uint32_t *anchor_rows = RAW_ARRAY(scratch, uint32_t, index->count);
    for (uint32_t i = 0; i < index->count; i++) {
        const PathRule *rule = &index->rules[i];
        edge_rows[i] = anchor_rows[i] = NONE;
        if (!rule->anchored || rule->end == NONE)
            continue;
        if (rule->side != index->direction && rule->anchor != ENTITY_SELF)
            anchor_rows[i] = row_of_key(arena, by_anchor, rule->anchor);
        else if (rule->length == 1)
            edge_rows[i] = row_of_key(arena, by_edge, pair_key(rule->hops[0], rule->end));
        else
            vec_push(arena, &index->longer, i);
    }
    by_edge->rules = sparse_group(arena, edge_rows, index->count, by_edge->rows.count);
    by_anchor->rules = sparse_group(arena, anchor_rows, index->count, by_anchor->rows.count);
    const Indices *columns = &by_edge->rules.columns;
    index->answers = RAW_ARRAY(arena, Entity, columns->count);
    for (size_t i = 0; i < columns->count; i++)
        index->answers[i] = index->rules[columns->items[i]].anchor;
}

RuleIndex *rule_index_new(Arena *arena, const PathRule *rules, size_t count, Direction direction)
{
    Arena *scratch = arena_new(arena);
    RuleIndex *index = NEW(arena, RuleIndex);
    *index = (RuleIndex){.rules = rules, .count = (uint32_t)count, .direction = direction};
    build_trie(arena, scratch, index);
    index_anchored(arena, scratch, index);
    arena_free(scratch);
    return index;
}
