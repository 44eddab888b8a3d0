/* Finds the paths between the two arguments of a fact by growing half-paths from both, and joining
 * those that meet. Where there are too many, each level is a sample, which favours the edges of
 * small entities: they say most.
 *
 * A chain's merit is the chance that a random walk along it finds an answer (Lao and Cohen, 2010),
 * summed over the facts. */
#include "learn/paths/candidates.h"

#include <math.h>

enum { MOST_HALF = (MAX_HOPS + 1) / 2 };
enum { HALF_WORK = 10, PATH_WORK = 40, LEAST_FACTS = 8 };
enum { FEW_FACTS = 50, FEW_FACTS_DEPTH = 3 };
enum { LEVEL_SIZE = 1500, JOINS_PER_LENGTH = 3000, MOST_CHAINS = 1 << 20 };
/* Chains up to this length are also sought for rivals, since they may count against them. */
enum { RIVAL_DEPTH = 2, RIVALS_PER_FACT = 2, MOST_RIVALS_PER_FACT = 16, ENOUGH_RIVALS = 1000 };
static const double MINING_SHARE = 0.15, RIVAL_MERIT = 0.1, MERIT_PER_HOP = 0.5;

typedef struct Half {
    Entity at;
    Hop hop;
    uint32_t parent; /* NONE at the root */
    uint32_t next;   /* of the same level that ends at the same entity, or NONE */
    float out,
        back; /* the chances of walking it from its root, and to it, over that of the sample */
} Half;

typedef struct Tree {
    Vec(Half) halves;
    uint32_t starts[MOST_HALF + 2]; /* of the levels */
} Tree;

typedef struct Tally {
    PathRule rule;
    uint32_t support, pair; /* the facts that it joins, and the last pair */
    float ahead, behind;    /* its chances for that pair, in each direction */
    double merit;
} Tally;

typedef struct Miner {
    Topic *topic;
    Arena *arena;
    Tree trees[2];
    uint32_t *meetings; /* for each entity, a half of the second tree, or NONE */
    Map places;         /* of the tallies, by a hash of their hops */
    Vec(Tally) tallies;
    Indices touched; /* by this pair */
    uint32_t pair;
    double work;
} Miner;

static bool passes(const Tree *tree, uint32_t half, Entity entity)
{
    for (; half != NONE; half = tree->halves.items[half].parent)
        if (tree->halves.items[half].at == entity)
            return true;
    return false;
}

/* Extends a half by an even sample of `quota` edges. */
static void branch(Miner *miner, Tree *tree, uint32_t parent, uint32_t quota)
{
    const Graph *graph = miner->topic->graph;
    Half from = tree->halves.items[parent];
    const Bundle *bundle = graph_bundles(graph, from.at);
    uint32_t first = bundle->start, degree = graph_degree(graph, from.at);
    double stride = MAX((double)degree / quota, 1);
    double offset = degree > quota ? random_uniform(&miner->topic->random) * stride : 0;
    for (uint32_t i = 0; i < MIN(degree, quota); i++) {
        uint32_t edge = first + MIN((uint32_t)(offset + i * stride), degree - 1);
        while (bundle[1].start <= edge)
            bundle++;
        Entity to = graph->ends.items[edge];
        if (passes(tree, parent, to) ||
            !view_shows(&miner->topic->walker->view, from.at, bundle->hop, to))
            continue;
        const Bundle *mirror = graph->bundles.items + miner->topic->study->mirrors[edge];
        Half half = {to,
                     bundle->hop,
                     parent,
                     NONE,
                     from.out * (float)stride / (float)bundle_ends(graph, bundle).count,
                     from.back * (float)stride / (float)bundle_ends(graph, mirror).count};
        vec_push(miner->arena, &tree->halves, half);
    }
}

static void grow(Miner *miner, Tree *tree, Entity root, uint32_t height)
{
    tree->halves.count = 0;
    vec_push(miner->arena, &tree->halves, (Half){root, NONE, NONE, NONE, 1, 1});
    tree->starts[1] = 1;
    for (uint32_t level = 0; level < height; level++) {
        uint32_t end = tree->starts[level + 1];
        for (uint32_t half = tree->starts[level]; half < end; half++) {
            uint32_t room = LEVEL_SIZE - MIN((uint32_t)tree->halves.count - end, LEVEL_SIZE);
            branch(miner, tree, half, MAX(room / (end - half), 1));
        }
        tree->starts[level + 2] = (uint32_t)tree->halves.count;
    }
    miner->work += HALF_WORK * (double)tree->halves.count;
}

/* The chain of two halves that meet; false if they cross elsewhere too. */
static bool join_halves(const Miner *miner, uint32_t left, uint32_t right, uint32_t left_length,
                        PathRule *rule)
{
    const Half *lefts = miner->trees[0].halves.items, *rights = miner->trees[1].halves.items;
    *rule = path_chain();
    rule->length = (uint8_t)left_length;
    for (uint32_t half = left, i = left_length; i > 0; half = lefts[half].parent)
        rule->hops[--i] = lefts[half].hop;
    for (; right != 0; right = rights[right].parent) {
        if (passes(&miner->trees[0], left, rights[rights[right].parent].at))
            return false;
        rule->hops[rule->length++] = hop_inverse(rights[right].hop);
    }
    return true;
}

static void count_path(Miner *miner, const PathRule *rule, float ahead, float behind)
{
    uint64_t key = 0;
    for (uint32_t i = 0; i < rule->length; i++)
        key = hash_combine(key, rule->hops[i]);
    uint32_t *place = map_at(miner->arena, &miner->places, key);
    if (*place == NONE) {
        vec_push(miner->arena, &miner->tallies, (Tally){.rule = *rule});
        *place = (uint32_t)miner->tallies.count - 1;
    }
    Tally *tally = &miner->tallies.items[*place];
    if (tally->pair != miner->pair) {
        vec_push(miner->arena, &miner->touched, *place);
        tally->pair = miner->pair;
        tally->ahead = tally->behind = 0;
    }
    tally->ahead += ahead;
    tally->behind += behind;
    miner->work += PATH_WORK;
}

/* Counts the paths of one length. It starts at a random half, in case it must stop short. */
static void join_levels(Miner *miner, uint32_t left_level, uint32_t right_level)
{
    const Tree *left = &miner->trees[0], *right = &miner->trees[1];
    Half *rights = right->halves.items;
    for (uint32_t i = right->starts[right_level]; i < right->starts[right_level + 1]; i++) {
        rights[i].next = miner->meetings[rights[i].at];
        miner->meetings[rights[i].at] = i;
    }
    uint32_t first = left->starts[left_level], count = left->starts[left_level + 1] - first;
    uint32_t turn = random_below(&miner->topic->random, count), joins = 0;
    for (uint32_t i = 0; i < count && joins < JOINS_PER_LENGTH; i++) {
        uint32_t place = first + (i + turn) % count;
        const Half *half = &left->halves.items[place];
        for (uint32_t j = miner->meetings[half->at]; j != NONE; j = rights[j].next, joins++) {
            PathRule rule;
            if (join_halves(miner, place, j, left_level, &rule))
                count_path(miner, &rule, half->out * rights[j].back, half->back * rights[j].out);
        }
    }
    for (uint32_t i = right->starts[right_level]; i < right->starts[right_level + 1]; i++)
        miner->meetings[rights[i].at] = NONE;
}

static double answer_count(const Topic *topic, Direction direction, Entity source)
{
    const PairGroups *answers = &topic->answers[direction];
    uint32_t group = row_set_find(&answers->sources, &source);
    return group == NONE ? 1 : sparse_row(&answers->others, group).count;
}

/* Among the many long chains, some would fit a few facts by chance. */
static uint32_t depth_for(const Topic *topic)
{
    bool few = topic->facts.count < FEW_FACTS && topic->study->task->settings.depth == 0;
    return few ? MIN(topic->study->depth, FEW_FACTS_DEPTH) : topic->study->depth;
}

static void mine_pair(Miner *miner, Entity from, Entity to, bool is_fact)
{
    Topic *topic = miner->topic;
    uint32_t depth = is_fact ? depth_for(topic) : MIN(depth_for(topic), RIVAL_DEPTH);
    view_hide(&topic->walker->view, from, hop_of(topic->predicate, FORWARDS), (SparseRow){&to, 1});
    miner->pair++;
    miner->touched.count = 0;
    grow(miner, &miner->trees[0], from, (depth + 1) / 2);
    grow(miner, &miner->trees[1], to, depth / 2);
    for (uint32_t length = 1; length <= depth && from != to; length++)
        join_levels(miner, (length + 1) / 2, length / 2);

    double ahead = answer_count(topic, FORWARDS, from), behind = answer_count(topic, BACKWARDS, to);
    for (size_t i = 0; i < miner->touched.count; i++) {
        Tally *tally = &miner->tallies.items[miner->touched.items[i]];
        double merit = (fmin(tally->ahead * ahead, 1) + fmin(tally->behind * behind, 1)) / 2;
        tally->merit += is_fact ? merit : RIVAL_MERIT * merit;
        tally->support += is_fact;
    }
}

/* Half of them answer some other query. */
static Entity draw_rival(Topic *topic)
{
    if (random_below(&topic->random, 2))
        return random_below(&topic->random, graph_entity_count(topic->graph));
    return rows_at(&topic->facts, random_below(&topic->random, (uint32_t)topic->facts.count))[1];
}

static void mine(Miner *miner)
{
    Topic *topic = miner->topic;
    size_t rivals = RIVALS_PER_FACT + ENOUGH_RIVALS / (topic->facts.count + 1);
    double allowed = MINING_SHARE * topic->study->work_per_fact * (double)topic->facts.count;
    for (size_t i = 0; i < topic->facts.count && miner->tallies.count < MOST_CHAINS; i++) {
        if (i >= LEAST_FACTS && (miner->work > allowed || topic_is_late(topic, CHAINS_DUE)))
            break;
        const Entity *fact = rows_at(&topic->facts, i);
        mine_pair(miner, fact[0], fact[1], true);
        for (size_t j = 0; j < MIN(rivals, MOST_RIVALS_PER_FACT); j++)
            mine_pair(miner, fact[0], draw_rival(topic), false);
    }
}

Prospects find_chains(Topic *topic)
{
    Miner miner = {.topic = topic, .arena = arena_new(topic->arena)};
    miner.meetings = RAW_ARRAY(miner.arena, uint32_t, graph_entity_count(topic->graph));
    for (Entity entity = 0; entity < graph_entity_count(topic->graph); entity++)
        miner.meetings[entity] = NONE;
    mine(&miner);

    /* A long chain that one fact alone supports is chance, and so is one fact's worth of merit. */
    Prospects chains = {0};
    for (size_t i = 0; i < miner.tallies.count; i++) {
        const Tally *tally = &miner.tallies.items[i];
        double merit = tally->merit * pow(MERIT_PER_HOP, tally->rule.length - 1);
        if (tally->rule.length > RIVAL_DEPTH)
            merit *= tally->support > 1 ? 1 - 1.0 / tally->support : 0;
        if (merit > 0)
            vec_push(topic->arena, &chains, (Prospect){tally->rule, merit, 0});
    }
    arena_free(miner.arena);
    return chains;
}
