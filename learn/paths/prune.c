#include "learn/paths/prune.h"

#include "base/sort.h"

#include <math.h>
#include <string.h>

/* Rules that agree on fewer answers may do so by chance. */
enum { LEAST_TWIN_SUPPORT = 4 };
/* What the rivals of a query count for, beside its answers. */
static const double RIVAL_SHARE = 0.3;

/* A hash of the rows that each rule reaches. */
static uint64_t *hash_columns(const Learner *learner, Arena *arena)
{
    uint64_t *hashes = NEW_ARRAY(arena, uint64_t, learner->weights.count);
    for (uint32_t i = 0; i < sparse_row_count(&learner->train.rows); i++) {
        SparseRow row = sparse_row(&learner->train.rows, i);
        uint64_t hash = hash_word(i + 1);
        for (uint32_t j = 0; j < row.count; j++)
            hashes[row.columns[j]] += hash;
    }
    return hashes;
}

static int complexity(const PathRule *rule)
{
    if (rule->anchored)
        return 3 * MAX_HOPS;
    return 2 * rule->length + (rule->lacks[0] != NONE) + (rule->lacks[1] != NONE);
}

static int simplest_first(const void *prospects, uint32_t a, uint32_t b)
{
    const Prospect *items = prospects;
    return complexity(&items[a].rule) - complexity(&items[b].rule);
}

/* The L2 penalty spreads a weight over all twins. It reads better on the simplest. */
static void merge_twins(Learner *learner)
{
    Arena *scratch = arena_new(learner->topic.arena);
    size_t count = learner->weights.count;
    const uint64_t *hashes = hash_columns(learner, scratch);
    const uint32_t *order = sort_order(scratch, count, simplest_first, learner->prospects.items);
    Map keepers = {0};
    for (size_t i = 0; i < count; i++) {
        Record record = learner->records[order[i]];
        if (record.right < LEAST_TWIN_SUPPORT)
            continue;
        uint32_t *keeper = map_at(scratch, &keepers, hash_combine(hashes[order[i]], record.wrong));
        float *own = learner->weights.lanes + (size_t)order[i] * LANES;
        for (int lane = 0; *keeper != NONE && lane < LANES; lane++) {
            learner->weights.lanes[(size_t)*keeper * LANES + lane] += own[lane];
            own[lane] = 0;
        }
        *keeper = *keeper == NONE ? order[i] : *keeper;
    }
    arena_free(scratch);
}

/* The loss grows, without a rule, by about its weight squared times the answers and the rivals that
 * it reaches. This gives the roots of those figures. */
static double *rate_rules(const Learner *learner, Arena *arena)
{
    double *saliences = NEW_ARRAY(arena, double, learner->weights.count);
    const Table *table = &learner->train;
    for (size_t i = 0; i < table->contests.count; i++) {
        Contest contest = table->contests.items[i];
        for (uint32_t j = 0; j < contest.answers + contest.rivals; j++) {
            SparseRow row = sparse_row(&table->rows, contest.first + j);
            double share = j < contest.answers ? 1 : RIVAL_SHARE * contest.answers / contest.rivals;
            for (uint32_t k = 0; k < row.count; k++)
                saliences[row.columns[k]] += share;
        }
    }
    for (size_t i = 0; i < learner->weights.count; i++)
        saliences[i] = sqrt(saliences[i]) * fabsf(learner->weights.lanes[i * LANES + LEAN_LANE]);
    return saliences;
}

static void keep_rules(Learner *learner, size_t count)
{
    Arena *arena = learner->topic.arena;
    Weights *weights = &learner->weights;
    const uint32_t *order = sort_descending(arena, rate_rules(learner, arena), weights->count);
    uint32_t *renumbered = RAW_ARRAY(arena, uint32_t, weights->count);
    for (size_t i = 0; i < weights->count; i++)
        renumbered[order[i]] = i < count ? 0 : NONE;
    Weights kept = {.lanes = weights->lanes};
    for (size_t i = 0; i < weights->count; i++) {
        if (renumbered[i] == NONE)
            continue;
        renumbered[i] = (uint32_t)kept.count;
        learner->prospects.items[kept.count] = learner->prospects.items[i];
        learner->records[kept.count] = learner->records[i];
        memmove(kept.lanes + kept.count * LANES, kept.lanes + i * LANES, LANES * sizeof(float));
        kept.counts[family_of(&learner->prospects.items[kept.count++].rule)]++;
    }
    *weights = kept;
    learner->prospects.count = kept.count;
    learner->train = table_select(arena, &learner->train, renumbered);
    learner->valid = table_select(arena, &learner->valid, renumbered);
}

/* Rules go a part at a time, so that those left can take over from their near copies. */
bool prune_rules(Learner *learner, size_t most)
{
    merge_twins(learner);
    while (most > 0 && learner->weights.count > most) {
        size_t count = learner->weights.count;
        count = count > 16 * most ? count / 4 : count * 7 / 10;
        keep_rules(learner, topic_is_late(&learner->topic, PRUNING_DUE) ? most : MAX(count, most));
        if (!fit_table(&learner->topic, &learner->train, &learner->weights, learner->epochs, NULL))
            return false;
    }
    return true;
}
