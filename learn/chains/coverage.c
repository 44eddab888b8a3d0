#include "learn/chains/coverage.h"

#include "base/random.h"
#include "eval/matrix/walk.h"

/* In edges, for all targets together; the second once the time is up. */
static const double MOST_WORK = 3e9, HURRIED_WORK = 1e8;

/* What an entity is to the query in hand. */
typedef enum Standing { RIVAL, IGNORED, EXAMPLE, COVERED } Standing;

typedef struct Tally {
    const Quest *quest;
    const Target *target;
    const Graph *graph;
    Arena *arena;
    Walker *walker;
    View view; /* for a second look at one example, with that hidden */
    PathRule *rules;
    size_t rule_count, covered;
    uint8_t *standings; /* for each entity */
    Coverage coverage;
} Tally;

static bool uses_predicate(const PathRule *rule, Predicate predicate)
{
    for (uint32_t i = 0; i < rule->length; i++)
        if (hop_predicate(rule->hops[i]) == predicate)
            return true;
    return false;
}

static bool proves_without_itself(Tally *tally, const PathRule *rule, Entity from, Entity to)
{
    if (!uses_predicate(rule, tally->target->predicate))
        return true;
    view_hide(&tally->view, from, hop_of(tally->target->predicate, FORWARDS), (SparseRow){&to, 1});
    tally->walker->work += (uint64_t)graph_degree(tally->graph, from) * rule->length;
    return path_rule_matches(&(PathSearch){.view = &tally->view}, rule, from, to) > 0;
}

static void tally_hits(Tally *tally, Entity source)
{
    const Walker *walker = tally->walker;
    for (size_t i = 0; i < walker->hits.count; i++) {
        uint32_t rule = walker->hits.items[i].rule;
        SparseRow entities = hit_entities(walker, &walker->hits.items[i]);
        for (uint32_t j = 0; j < entities.count; j++) {
            uint8_t *standing = &tally->standings[entities.columns[j]];
            tally->coverage.counts[rule].wrong += *standing == RIVAL;
            if (*standing < EXAMPLE ||
                !proves_without_itself(tally, &tally->rules[rule], source, entities.columns[j]))
                continue;
            tally->coverage.counts[rule].right++;
            tally->covered += *standing == EXAMPLE;
            *standing = COVERED;
        }
    }
}

/* Stated negative examples, and rivals that share their first argument with an example, are counted
 * going forwards. The other rivals are left for the way back. */
static Standing standing_of(const Tally *tally, Direction direction, const RowSet *firsts,
                            const Value row[2])
{
    const Target *target = tally->target;
    if (direction == BACKWARDS && row_set_find(firsts, row) != NONE)
        return IGNORED;
    if (row_set_find(&target->train[LABEL_POSITIVE], row) != NONE)
        return EXAMPLE;
    if (target_is_labelled(target))
        return row_set_find(&target->train[LABEL_NEGATIVE], row) != NONE ? RIVAL : IGNORED;
    return target_knows(target, row) ? IGNORED : RIVAL;
}

static void tally_source(Tally *tally, const RuleIndex *index, const RowSet *firsts, Value source)
{
    const Entities *reached = &tally->walker->reached;
    Entity entity = graph_entity(tally->graph, source);
    walk(tally->walker, index, entity);
    for (size_t i = 0; i < reached->count; i++)
        tally->standings[reached->items[i]] = UINT8_MAX;
    for (size_t i = 0; i < reached->count; i++) {
        if (tally->standings[reached->items[i]] != UINT8_MAX)
            continue;
        Value row[2];
        row[index->direction] = source;
        row[!index->direction] = tally->graph->values.items[reached->items[i]];
        tally->standings[reached->items[i]] = standing_of(tally, index->direction, firsts, row);
    }
    tally_hits(tally, entity);
}

static void tally_direction(Tally *tally, Direction direction,
                            const RowSet sources[DIRECTION_COUNT])
{
    const Task *task = tally->quest->task;
    const Rows *own = &sources[direction].rows;
    const RuleIndex *index =
        rule_index_new(tally->arena, tally->rules, tally->rule_count, direction);
    Random random = random_stream(task->settings.seed, 4);
    const uint32_t *order = random_permutation(&random, tally->arena, own->count);
    for (size_t i = 0; i < own->count && !tally->coverage.sampled; i++) {
        double most =
            (task_must_stop(task) ? HURRIED_WORK : MOST_WORK) / (double)task->target_count;
        tally->coverage.sampled = (double)tally->walker->work > most;
        tally_source(tally, index, &sources[FORWARDS], own->cells[order[i]]);
    }
}

Coverage chains_coverage(Arena *arena, const Quest *quest, const Target *target,
                         const Extraction *extraction)
{
    Arena *scratch = arena_new(arena);
    const Graph *graph = quest->terrain.graph;
    size_t count = extraction->chains.count;
    Tally tally = {.quest = quest,
                   .target = target,
                   .graph = graph,
                   .arena = scratch,
                   .walker = walker_new(scratch, graph, false),
                   .view = view_new(scratch, graph),
                   .rules = RAW_ARRAY(scratch, PathRule, count),
                   .rule_count = count,
                   .standings = RAW_ARRAY(scratch, uint8_t, graph_entity_count(graph)),
                   .coverage.counts = NEW_ARRAY(arena, Counts, count)};
    for (size_t i = 0; i < count; i++)
        tally.rules[i] = extraction->chains.items[i].path;

    RowSet sources[DIRECTION_COUNT] = {{.rows.arity = 1}, {.rows.arity = 1}};
    for (Label label = 0; label < LABEL_COUNT; label++)
        for (size_t i = 0; i < target->train[label].rows.count * 2; i++)
            row_set_add(scratch, &sources[i % 2], &target->train[label].rows.cells[i]);
    tally_direction(&tally, FORWARDS, sources);
    if (!target_is_labelled(target))
        tally_direction(&tally, BACKWARDS, sources);

    tally.coverage.exact =
        !tally.coverage.sampled && tally.covered == target->train[LABEL_POSITIVE].rows.count;
    for (size_t i = 0; i < count; i++)
        tally.coverage.exact &= tally.coverage.counts[i].wrong == 0;
    arena_free(scratch);
    return tally.coverage;
}
