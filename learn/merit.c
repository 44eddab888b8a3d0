#include "learn/merit.h"

#include "learn/metrics.h"
#include "learn/ranking.h"

typedef struct Lane {
    const Machine *machine;
    const Slot *scores;
    int lane;
} Lane;

static float score_in(Lane lane, uint32_t item)
{
    return machine_lanes(lane.machine, lane.scores[item])[lane.lane];
}

static void rank_answer(Lane lane, const Query *query, uint32_t item, Ranks *ranks)
{
    float own = score_in(lane, item);
    size_t above = own < 0 ? query->unreached : 0, tied = own == 0 ? query->unreached : 0;
    for (size_t i = 0; i < query->rivals.count; i++) {
        float rival = score_in(lane, query->rivals.items[i]);
        above += rival > own;
        tied += rival == own;
    }
    ranks_add(ranks, above, tied);
}

Merit merit_of(const Sample *sample, const Machine *machine, const Slot *scores, int lane)
{
    Lane own = {machine, scores, lane};
    Ranks ranks = {0};
    for (size_t q = 0; q < sample->queries.count; q++) {
        const Query *query = &sample->queries.items[q];
        for (size_t i = 0; i < query->positives.count; i++)
            if (sample->items.items[query->positives.items[i]].held_out)
                rank_answer(own, query, query->positives.items[i], &ranks);
    }
    Merit merit = {ranks.reciprocal, ranks.queries};
    for (uint32_t i = 0; sample->queries.count == 0 && i < sample->items.count; i++) {
        const Item *item = &sample->items.items[i];
        bool right = (score_in(own, i) > PREDICTED_ABOVE) == (item->label == LABEL_POSITIVE);
        merit.total += item->held_out && right;
        merit.trials += item->held_out;
    }
    return merit;
}
