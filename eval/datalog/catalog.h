/* What the planner asks of whoever keeps the relations. A call that returns false has reported. */
#ifndef DLP_EVAL_DATALOG_CATALOG_H
#define DLP_EVAL_DATALOG_CATALOG_H

#include "eval/datalog/rule.h"
#include "eval/program.h"

/* A predicate, before anything is computed for a plan. */
typedef struct Prospect {
    Relation *relation; /* all its rows, if they are known */
    double size;        /* otherwise, a generous guess at their number */
} Prospect;

/* Makes a relation hold all the rows of its predicate that have a key. */
typedef struct Demand {
    bool (*ask)(struct Demand *self, const Value *key);
    Columns key;
} Demand;

/* How a plan will read an atom. */
typedef struct Reads {
    Columns bound;
    Columns steady; /* those of them that take only a few values */
    double count;   /* about how often */
} Reads;

typedef struct Access {
    Relation *relation;
    Demand *demand; /* NULL if the relation is complete */
} Access;

typedef struct Catalog {
    Program *program;
    bool (*survey)(struct Catalog *self, Predicate predicate, Prospect *out);
    /* The subgoal's watcher, if it has one, will hear of rows that the relation gains. */
    bool (*open)(struct Catalog *self, const Subgoal *subgoal, Reads reads, Access *out);
} Catalog;

#endif
