/* The search for rules that are worth a weight. */
#ifndef DLP_LEARN_PATHS_CANDIDATES_H
#define DLP_LEARN_PATHS_CANDIDATES_H

#include "learn/paths/topic.h"

/* What it costs to use a hit, and each of its entities, in the units of a walker's work. */
enum { HIT_WORK = 16, ENTITY_WORK = 3 };

typedef struct Prospect {
    PathRule rule;
    double merit;      /* about how many training facts it would find, were it the only rule */
    double confidence; /* about what share of its answers are right, smoothed towards 0 */
} Prospect;

typedef Vec(Prospect) Prospects;

/* Leaves the `most` with the greatest merit, the best first. */
void prospects_keep_best(Arena *arena, Prospects *prospects, size_t most);
/* Indexes their rules for both directions. */
void prospects_index(Arena *arena, const Prospect *prospects, size_t count,
                     RuleIndex *indexes[DIRECTION_COUNT]);

/* chains.c: the chains that join the arguments of training facts. Their confidence is not known. */
Prospects find_chains(Topic *topic);
/* survey.c: those of them, and of the proposed ones, that a query can afford to walk. */
Prospects survey_chains(Topic *topic, Prospects chains, double work_per_query);
/* anchors.c: rules of one hop with constants. */
Prospects find_anchored(Topic *topic);

#endif
