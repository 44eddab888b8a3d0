/* Rules are added up in the order of writing, after the stated fact, as the ground lowering adds
 * them. So rounding never depends on the direction of a query. */
#include "eval/matrix/lifted.h"

#include "eval/matrix/mixture.h"

#include <math.h>

static void start_scorer(Scorer *scorer, const Lifted *lifted)
{
    if (!scorer->walker) {
        Arena *arena = arena_new(lifted->graph->arena);
        scorer->scores = NEW_ARRAY(arena, double, graph_entity_count(lifted->graph));
        scorer->marked = NEW_ARRAY(arena, bool, graph_entity_count(lifted->graph));
        vec_reserve(arena, &scorer->reached, graph_entity_count(lifted->graph) + 1);
        scorer->walker = walker_new(arena, lifted->graph, false);
    }
    scorer->walker->distinct = lifted->semantics->distinct;
    scorer->walker->counting = lifted->semantics->kind == SEMANTICS_SUM_PRODUCT;
    while (scorer->hit_of.count < lifted->count)
        vec_push(scorer->walker->arena, &scorer->hit_of, NONE);
    while (scorer->reached.count > 0) {
        Entity entity = scorer->reached.items[--scorer->reached.count];
        scorer->scores[entity] = 0;
        scorer->marked[entity] = false;
    }
}

static void mark(Scorer *scorer, SparseRow entities)
{
    Entity *out = scorer->reached.items + scorer->reached.count;
    for (uint32_t i = 0; i < entities.count; i++) {
        Entity entity = *out = entities.columns[i];
        out += !scorer->marked[entity];
        scorer->marked[entity] = true;
    }
    scorer->reached.count = (size_t)(out - scorer->reached.items);
}

static void add_hit(Scorer *scorer, const Hit *hit, double weight, SemanticsKind kind)
{
    SparseRow entities = hit_entities(scorer->walker, hit);
    double *scores = scorer->scores;
    mark(scorer, entities);
    if (takes_best_rule(kind))
        for (uint32_t i = 0; i < entities.count; i++)
            scores[entities.columns[i]] = MAX(scores[entities.columns[i]], weight);
    else if (kind == SEMANTICS_SUM_PRODUCT)
        for (uint32_t i = 0; i < entities.count; i++)
            scores[entities.columns[i]] += weight * scorer->walker->matches.items[hit->start + i];
    else
        for (uint32_t i = 0; i < entities.count; i++)
            scores[entities.columns[i]] += weight;
}

static void add_hits(Scorer *scorer, const Lifted *lifted)
{
    const Walker *walker = scorer->walker;
    uint32_t *hit_of = scorer->hit_of.items;
    for (size_t i = 0; i < walker->hits.count; i++)
        hit_of[walker->hits.items[i].rule] = (uint32_t)i;
    for (size_t rule = 0, left = walker->hits.count; left > 0; rule++) {
        if (hit_of[rule] == NONE)
            continue;
        add_hit(scorer, &walker->hits.items[hit_of[rule]], lifted->weights[rule],
                lifted->semantics->kind);
        hit_of[rule] = NONE;
        left--;
    }
}

static void set_stated(Scorer *scorer, SparseRow stated)
{
    mark(scorer, stated);
    for (uint32_t i = 0; i < stated.count; i++)
        scorer->scores[stated.columns[i]] = 1;
}

static double squashed(const Semantics *semantics, double sum)
{
    if (semantics->kind == SEMANTICS_LNN)
        return fmin(fmax(1 - (semantics->bias - sum), 0), 1);
    return 1 / (1 + exp(-(sum + semantics->bias)));
}

static void score_source(Scorer *scorer, const Lifted *lifted, Direction direction, Entity source)
{
    SparseRow stated = graph_ends(lifted->graph, source, hop_of(lifted->predicate, direction));
    if (lifted->mixtures)
        walk_mixtures(scorer->walker, lifted->indexes[direction], lifted->mixtures, source);
    else
        walk(scorer->walker, lifted->indexes[direction], source);
    set_stated(scorer, stated);
    add_hits(scorer, lifted);
    if (!squashes_rules(lifted->semantics->kind))
        return;
    for (size_t i = 0; i < scorer->reached.count; i++) {
        double *score = &scorer->scores[scorer->reached.items[i]];
        *score = squashed(lifted->semantics, *score);
    }
    set_stated(scorer, stated);
}

typedef struct Block {
    const Lifted *lifted;
    Direction direction;
    const Value *sources;
    ScoreVisitor *visitor;
    void *data;
    atomic_bool overflowed;
} Block;

static void score_query(void *data, size_t index, unsigned worker)
{
    Block *block = data;
    const Lifted *lifted = block->lifted;
    if (budget_expired(&lifted->context->budget))
        return;
    Scorer *scorer = &lifted->scorers[worker];
    Entity source = graph_entity(lifted->graph, block->sources[index]);
    start_scorer(scorer, lifted);
    scorer->walker->hits.count = 0;
    if (source != NONE)
        score_source(scorer, lifted, block->direction, source);
    for (size_t i = 0; i < scorer->reached.count; i++)
        if (!isfinite(scorer->scores[scorer->reached.items[i]]))
            block->overflowed = true;
    block->visitor(block->data, index, scorer, worker);
}

bool lifted_score(const Lifted *lifted, Direction direction, const Value *sources, size_t count,
                  ScoreVisitor *visitor, void *data)
{
    Block block = {lifted, direction, sources, visitor, data, false};
    pool_run(lifted->context->pool, count, score_query, &block);
    if (block.overflowed)
        return report_error(lifted->context, lifted->clauses[0]->where,
                            "a score is too large for a double");
    return context_proceed(lifted->context, NOWHERE);
}
