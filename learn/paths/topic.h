/* One target as a list of queries. A training query asks for some of the answers of one source,
 * which are hidden from it, so that it looks like a query about facts that are missing. */
#ifndef DLP_LEARN_PATHS_TOPIC_H
#define DLP_LEARN_PATHS_TOPIC_H

#include "base/random.h"
#include "eval/matrix/walk.h"
#include "learn/paths/study.h"
#include "learn/queries.h"

typedef struct Query {
    Entity source;
    Direction direction;
    SparseRow answers; /* the entities to find */
    SparseRow known;   /* those, and the others that are no rivals; one may stand twice */
    SparseRow refuted; /* the stated negatives, which are then the only rivals */
    bool first;        /* of those with its source and direction */
    bool hides_links;
} Query;

typedef Vec(Query) Queries;

typedef struct Topic {
    const Study *study;
    const Graph *graph;
    Arena *arena;
    Predicate predicate;
    bool own_facts;
    bool labelled; /* it has stated negatives, so scores are fitted to a threshold, not to ranks */
    Rows facts;    /* the positive examples to train on, as entities, shuffled */
    PairGroups answers[DIRECTION_COUNT]; /* the same, by source */
    Queries train, valid;                /* the first are shuffled */
    Walker *walker;
    Random random;
    double start, deadline; /* on the clock of clock_seconds(); the second may be 0 */
} Topic;

Topic topic_new(Arena *arena, const Study *study, const Target *target);

/* Walks the rules for a query, whose answers it hides. */
void topic_walk(const Topic *topic, RuleIndex *const indexes[DIRECTION_COUNT], const Query *query);

/* The shares of a topic's time by which each phase must end. */
#define CHAINS_DUE 0.15
#define SURVEY_DUE 0.3
#define ANCHORS_DUE 0.4
#define TABLE_DUE 0.7
#define VALIDATION_DUE 0.8
#define PRUNING_DUE 0.9

/* Whether the run is being stopped, or the topic has used more than a share of its time. */
bool topic_is_late(const Topic *topic, double share);

#endif
