#include "learn/chains/calibrate.h"

#include "base/sort.h"
#include "learn/chains/extract.h"
#include "learn/metrics.h"

#include <math.h>

/* A threshold gives up this share of the reciprocal ranks, and then leaves a margin for the
 * examples that it has not seen. */
static const double FORGONE_SHARE = 0.005, MARGIN = 0.25;

/* For each probe of the panel. */
typedef struct Readings {
    const Probe *probes;
    double *scores, *against, *reciprocal_ranks;
} Readings;

static void read_block(void *data, Block *block, size_t first)
{
    const Readings *readings = data;
    for (uint32_t lane = 0; lane < block->count; lane++) {
        readings->scores[first + lane] = block_value(block, block->score, lane);
        readings->against[first + lane] = block_value(block, block->against, lane);
        readings->reciprocal_ranks[first + lane] = block_reciprocal_rank(block, lane);
    }
}

typedef struct Calibration {
    double scale, threshold; /* the second applies after the first */
} Calibration;

/* `probes` are those of one target that a chain reaches, the highest score first. The scale makes
 * the scores of a query's answer and rivals add up to about 1. */
static Calibration calibrate_ranked(const Readings *readings, SparseRow probes, double missed,
                                    double most)
{
    double mass = missed, ranks = 0;
    for (uint32_t i = 0; i < probes.count; i++) {
        mass += readings->scores[probes.columns[i]] + readings->against[probes.columns[i]];
        ranks += readings->reciprocal_ranks[probes.columns[i]];
    }
    uint32_t last = 0;
    for (double kept = 0; last + 1 < probes.count; last++)
        if ((kept += readings->reciprocal_ranks[probes.columns[last]]) >=
            ranks * (1 - FORGONE_SHARE))
            break;
    double scale = fmin(probes.count / mass, most);
    return (Calibration){scale, scale * MARGIN * readings->scores[probes.columns[last]]};
}

/* Cuts where fewest labels are wrong, midway between two scores. */
static Calibration calibrate_labelled(const Readings *readings, SparseRow probes)
{
    double gain = 0, best = 0, cut = INFINITY;
    for (uint32_t i = 0; i < probes.count; i++) {
        double score = readings->scores[probes.columns[i]];
        double next = i + 1 < probes.count ? readings->scores[probes.columns[i + 1]] : 0;
        gain += readings->probes[probes.columns[i]].kind == PROBE_POSITIVE ? 1 : -1;
        if (gain > best && next < score) {
            best = gain;
            cut = (score + next) / 2;
        }
    }
    return best > 0 ? (Calibration){PREDICTED_ABOVE / cut, PREDICTED_ABOVE}
                    : (Calibration){1, INFINITY};
}

static double calibrate_target(Quest *quest, uint32_t target, const Readings *readings,
                               SparseRow probes)
{
    const Signature *signature = &quest->terrain.signature;
    float *tensors = quest->terrain.tensors[target];
    double missed = 0;
    while (probes.count > 0 && readings->scores[probes.columns[probes.count - 1]] == 0)
        missed += readings->against[probes.columns[--probes.count]];
    if (probes.count == 0)
        return INFINITY;
    Calibration calibration =
        target_is_labelled(&quest->task->targets[target])
            ? calibrate_labelled(readings, probes)
            : calibrate_ranked(readings, probes, missed, 1 / heaviest_chain(signature, tensors));
    tensors_scale(signature, tensors, calibration.scale);
    return calibration.threshold;
}

double *quest_calibrate(Quest *quest, const Probes *panel)
{
    const Task *task = quest->task;
    Arena *scratch = arena_new(task->arena);
    Readings readings = {panel->items, RAW_ARRAY(scratch, double, panel->count),
                         RAW_ARRAY(scratch, double, panel->count),
                         RAW_ARRAY(scratch, double, panel->count)};
    blocks_run(quest->blocks, panel->items, panel->count, quest->combine, read_block, &readings);

    const uint32_t *order = sort_descending(scratch, readings.scores, panel->count);
    uint32_t *targets = RAW_ARRAY(scratch, uint32_t, panel->count);
    for (size_t i = 0; i < panel->count; i++)
        targets[i] = panel->items[order[i]].target;
    Sparse groups = sparse_group(scratch, targets, panel->count, task->target_count);
    for (size_t i = 0; i < groups.columns.count; i++)
        groups.columns.items[i] = order[groups.columns.items[i]];

    double *thresholds = RAW_ARRAY(task->arena, double, task->target_count);
    for (uint32_t target = 0; target < task->target_count; target++)
        thresholds[target] =
            calibrate_target(quest, target, &readings, sparse_row(&groups, target));
    arena_free(scratch);
    return thresholds;
}

typedef struct Census {
    const double *thresholds;
    atomic_size_t count;
} Census;

static void count_block(void *data, Block *block, size_t first)
{
    Census *census = data;
    size_t count = 0;
    (void)first;
    for (uint32_t lane = 0; lane < block->count; lane++) {
        const Probe *probe = &block->probes[lane];
        for (size_t place = 0; place < block->reached.count; place++)
            count += (block_is_rival(block, place, lane) ||
                      block->reached.items[place] == probe->answer) &&
                     block_value(block, block->scores.items[place], lane) >
                         census->thresholds[probe->target];
    }
    census->count += count;
}

/* By Theorem 3 of Tena Cucala et al. (2022), the chains above a floor derive just what the maximum
 * scores above it; by Theorem 1, the sum predicts all of that. */
Explained quest_explained(const Quest *quest, const Probes *panel, const double *thresholds,
                          const double *floors)
{
    Census predicted = {thresholds, 0}, derived = {floors, 0};
    blocks_run(quest->blocks, panel->items, panel->count, OP_DOT, count_block, &predicted);
    blocks_run(quest->blocks, panel->items, panel->count, OP_MAX_DOT, count_block, &derived);
    return (Explained){predicted.count, derived.count};
}
