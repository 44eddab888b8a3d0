#include "learn/metrics.h"

#include "base/sort.h"

static double ratio(double part, double whole)
{
    return whole > 0 ? part / whole : 0;
}

void scored_add(Arena *arena, Scored *scored, double score, bool label)
{
    vec_push(arena, &scored->scores, score);
    vec_push(arena, &scored->labels, label);
}

double average_precision(Arena *scratch, const Scored *scored)
{
    const double *scores = scored->scores.items;
    size_t count = scored->scores.count;
    const uint32_t *order = sort_descending(scratch, scores, count);
    double area = 0, found = 0, entering = 0;
    for (size_t i = 0; i < count; i++) {
        entering += scored->labels.items[order[i]];
        if (i + 1 < count && scores[order[i + 1]] == scores[order[i]])
            continue;
        found += entering;
        area += entering * found / (double)(i + 1);
        entering = 0;
    }
    return ratio(area, found);
}

Classes measure_classes(Arena *scratch, const Scored *scored)
{
    double hits = 0, predicted = 0, positive = 0, right = 0;
    for (size_t i = 0; i < scored->scores.count; i++) {
        bool said = scored->scores.items[i] > PREDICTED_ABOVE, label = scored->labels.items[i];
        hits += said && label;
        predicted += said;
        positive += label;
        right += said == label;
    }
    return (Classes){.accuracy = ratio(right, (double)scored->scores.count),
                     .precision = ratio(hits, predicted),
                     .recall = ratio(hits, positive),
                     .f1 = ratio(2 * hits, predicted + positive),
                     .auc_pr = average_precision(scratch, scored)};
}
