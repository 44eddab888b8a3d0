/* Tries chains on a few queries, the most promising first, to learn what each costs to walk, and
 * keeps those that give most merit for the work that a query may take. */
#include "learn/paths/candidates.h"

#include "base/sort.h"

#include <math.h>

enum { FIRST_BLOCK = 256, LEAST_QUERIES = 12, MOST_QUERIES = 160, MOST_CHAINS = 20000 };
/* So many of the most promising are kept whatever they cost. */
enum { SURE_CHAINS = 3 };
static const double SURVEY_SHARE = 0.15;
/* A chain gets a guard on an argument if this share of the facts are the only ones it has. */
static const double GUARDED_SHARE = 0.6;
/* Among fewer facts, that happens by chance. */
enum { LEAST_GUARDED_FACTS = 40 };

/* The share of the facts whose source has no other answer. */
static double lone_share(const Topic *topic, Direction direction)
{
    const Sparse *answers = &topic->answers[direction].others;
    size_t lone = 0;
    for (uint32_t i = 0; i < sparse_row_count(answers); i++)
        lone += sparse_row(answers, i).count == 1;
    bool telling = topic->own_facts && topic->facts.count >= LEAST_GUARDED_FACTS;
    return telling ? (double)lone / (double)topic->facts.count : 0;
}

/* Where an entity mostly has one answer, a fact is missing mostly where it has none yet. So a
 * chain also stands with `not r(X, _)`, and its merit is shared out. */
static void add_guards(Topic *topic, Prospects *chains)
{
    for (Direction side = 0; side < DIRECTION_COUNT; side++) {
        double share = lone_share(topic, side);
        for (size_t i = 0, count = chains->count; share >= GUARDED_SHARE && i < count; i++) {
            Prospect guarded = chains->items[i];
            guarded.rule.lacks[side] = hop_of(topic->predicate, side);
            guarded.merit *= share;
            chains->items[i].merit *= MAX(1 - share, 0.03);
            vec_push(topic->arena, chains, guarded);
        }
    }
}

static bool same_chain(const PathRule *a, const PathRule *b)
{
    bool same = a->length == b->length && a->lacks[0] == b->lacks[0] && a->lacks[1] == b->lacks[1];
    for (uint32_t i = 0; same && i < a->length; i++)
        same = a->hops[i] == b->hops[i];
    return same;
}

static bool is_usable(const Topic *topic, const PathRule *rule)
{
    for (uint32_t i = 0; i < rule->length; i++)
        if (graph_domain(topic->graph, rule->hops[i]).count == 0)
            return false;
    return !rule->anchored &&
           (rule->length > 1 || rule->hops[0] != hop_of(topic->predicate, FORWARDS));
}

/* They go before all that were found. */
static void add_proposed(Topic *topic, Prospects *chains)
{
    const Clauses *proposed = topic->study->proposed;
    for (size_t i = 0; proposed && i < proposed->count; i++) {
        Prospect chain = {.merit = (double)topic->facts.count + 1};
        if (proposed->items[i]->head.predicate != topic->predicate ||
            !path_rule_read(proposed->items[i], topic->graph, &chain.rule, NULL) ||
            !is_usable(topic, &chain.rule))
            continue;
        size_t place = 0;
        while (place < chains->count && !same_chain(&chains->items[place].rule, &chain.rule))
            place++;
        if (place == chains->count)
            vec_push(topic->arena, chains, chain);
        chains->items[place] = chain;
    }
}

typedef struct Trial {
    Topic *topic;
    size_t query_count;
    double *costs;   /* for each chain, per query */
    double *right;   /* the answers that it reaches ... */
    double *reached; /* ... among all these */
} Trial;

/* Each chain pays for its nodes, in equal parts with the others that pass through them. */
static void share_work(Arena *arena, const RuleIndex *index, const uint64_t *work, double *costs)
{
    const Trie *trie = &index->trie;
    uint32_t *users = NEW_ARRAY(arena, uint32_t, trie->hops.count);
    for (uint32_t i = 0; i < index->count; i++)
        for (uint32_t node = trie->node_of[i]; node != NONE; node = trie->parents.items[node])
            users[node]++;
    for (uint32_t i = 0; i < index->count; i++)
        for (uint32_t node = trie->node_of[i]; node != NONE; node = trie->parents.items[node])
            costs[i] += (double)work[node] / users[node];
}

static void count_hits(Trial *trial, size_t first)
{
    const Walker *walker = trial->topic->walker;
    for (size_t i = 0; i < walker->hits.count; i++) {
        const Hit *hit = &walker->hits.items[i];
        SparseRow entities = hit_entities(walker, hit);
        uint32_t right = 0;
        for (uint32_t j = 0; j < entities.count; j++)
            right += walker->view.hidden[entities.columns[j]];
        trial->right[first + hit->rule] += right;
        trial->reached[first + hit->rule] += entities.count;
        trial->costs[first + hit->rule] += HIT_WORK + ENTITY_WORK * entities.count;
    }
}

static void try_block(Trial *trial, const Prospect *chains, size_t first, size_t count)
{
    Topic *topic = trial->topic;
    Arena *scratch = arena_new(topic->arena);
    RuleIndex *indexes[DIRECTION_COUNT];
    uint64_t *work[DIRECTION_COUNT];
    prospects_index(scratch, chains + first, count, indexes);
    for (Direction direction = 0; direction < DIRECTION_COUNT; direction++)
        work[direction] = NEW_ARRAY(scratch, uint64_t, indexes[direction]->trie.hops.count);
    size_t done = 0;
    for (; done < trial->query_count && (done < 2 || !topic_is_late(topic, SURVEY_DUE)); done++) {
        topic->walker->node_work = work[topic->train.items[done].direction];
        topic_walk(topic, indexes, &topic->train.items[done]);
        count_hits(trial, first);
    }
    topic->walker->node_work = NULL;
    for (Direction direction = 0; direction < DIRECTION_COUNT; direction++)
        share_work(scratch, indexes[direction], work[direction], trial->costs + first);
    for (size_t i = first; i < first + count; i++)
        trial->costs[i] = trial->costs[i] / (double)done + 1;
    arena_free(scratch);
}

/* Returns how many it has tried. */
static size_t try_chains(Trial *trial, const Prospects *chains, double work_per_query)
{
    Topic *topic = trial->topic;
    double allowed = fmax(SURVEY_SHARE * topic->study->work_per_fact * (double)topic->facts.count,
                          2 * work_per_query * (double)trial->query_count);
    double spent = 0;
    size_t tried = 0;
    while (tried < chains->count && (tried == 0 || !topic_is_late(topic, SURVEY_DUE)) &&
           spent * (double)trial->query_count < allowed / 2 && spent < 4 * work_per_query) {
        size_t count = MIN(MAX(tried / 2, FIRST_BLOCK), chains->count - tried);
        try_block(trial, chains->items, tried, count);
        for (; count > 0; count--)
            spent += trial->costs[tried++];
    }
    return tried;
}

Prospects survey_chains(Topic *topic, Prospects chains, double work_per_query)
{
    Arena *scratch = arena_new(topic->arena);
    add_guards(topic, &chains);
    add_proposed(topic, &chains);
    prospects_keep_best(scratch, &chains, MOST_CHAINS);
    size_t queries = MIN(MAX(topic->train.count / 24, LEAST_QUERIES), MOST_QUERIES);
    Trial trial = {
        topic, MIN(queries, topic->train.count), NEW_ARRAY(scratch, double, chains.count),
        NEW_ARRAY(scratch, double, chains.count), NEW_ARRAY(scratch, double, chains.count)};
    size_t tried = try_chains(&trial, &chains, work_per_query);

    double *yields = RAW_ARRAY(scratch, double, tried), left = work_per_query;
    for (size_t i = 0; i < tried; i++)
        yields[i] = chains.items[i].merit / trial.costs[i];
    const uint32_t *order = sort_descending(scratch, yields, tried);
    Prospects kept = {0};
    for (size_t i = 0; i < tried; i++) {
        Prospect chain = chains.items[order[i]];
        if (trial.costs[order[i]] > left && order[i] >= SURE_CHAINS)
            continue;
        left -= trial.costs[order[i]];
        chain.confidence = (trial.right[order[i]] + 0.2) / (trial.reached[order[i]] + 10);
        vec_push(topic->arena, &kept, chain);
    }
    arena_free(scratch);
    return kept;
}
