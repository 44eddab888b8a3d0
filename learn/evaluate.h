/* The `evaluate` statement: the figures of the program as it stands, on the examples of a split. */
#ifndef DLP_LEARN_EVALUATE_H
#define DLP_LEARN_EVALUATE_H

#include "learn/metrics.h"
#include "learn/ranking.h"

typedef enum Measure {
    MEASURE_CLASSES, /* there are negative examples */
    MEASURE_RANKS,   /* there are none, and the predicate is binary */
    MEASURE_CHOICE,  /* one label is right: of a network's classes, or of the targets */
    MEASURE_RECALL,  /* there are only positive examples, and nothing to rank */
    MEASURE_COUNT
} Measure;

typedef struct Figures {
    Predicate predicate; /* NO_PREDICATE for all of one measure together */
    Measure measure;
    size_t examples;
    Classes classes; /* only the accuracy for a choice, and only the recall for MEASURE_RECALL */
    Ranks ranks;
} Figures;

typedef struct Evaluation {
    Split split;
    Vec(Figures) parts;            /* a predicate each */
    Figures totals[MEASURE_COUNT]; /* with no examples where no predicate is measured so */
} Evaluation;

typedef struct Examination {
    Predicates predicates; /* each has examples in the split */
    Split split;
    bool exclusive; /* negatives = predicates */
    Location where;
} Examination;

bool evaluate(Engine *engine, const Examination *examination, Arena *arena, Evaluation *out);

typedef struct Figure {
    const char *key, *title; /* for programs, and for people */
    double value;
} Figure;

enum { MOST_FIGURES = 5 };

/* Lists those that the measure gives, and returns how many. */
size_t figures_list(const Figures *figures, Figure out[MOST_FIGURES]);

#endif
