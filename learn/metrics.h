/* How well scores agree with labels. */
#ifndef DLP_LEARN_METRICS_H
#define DLP_LEARN_METRICS_H

#include "base/vec.h"

/* An atom is predicted when it scores above this. */
#define PREDICTED_ABOVE 0.5

typedef struct Scored {
    Vec(double) scores;
    Vec(bool) labels;
} Scored;

/* A ratio with nothing to divide by is 0. */
typedef struct Classes {
    double accuracy, precision, recall, f1, auc_pr;
} Classes;

void scored_add(Arena *arena, Scored *scored, double score, bool label);
Classes measure_classes(Arena *scratch, const Scored *scored);
/* The area under the precision-recall curve, as average precision; equal scores enter together. */
double average_precision(Arena *scratch, const Scored *scored);

#endif
