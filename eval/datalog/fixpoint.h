/* Semi-naive evaluation of a set of rules, which can be taken up again when more rows arrive.
 *
 * The rows of a table past `visible` are its delta. A table that has one waits in a queue; when its
 * turn comes, each atom that reads it runs its rule with the delta in its place. So a round costs
 * nothing for the rules and tables that have no part in it. */
#ifndef DLP_EVAL_DATALOG_FIXPOINT_H
#define DLP_EVAL_DATALOG_FIXPOINT_H

#include "eval/datalog/catalog.h"

typedef struct Fixpoint Fixpoint;
typedef struct Reading Reading;
typedef Vec(Reading *) Readings;

typedef struct Table {
    Relation relation;  /* first: every relation that a subgoal is tied to is a table */
    Fixpoint *fixpoint; /* that fills it; NULL for stated facts */
    /* The atoms of that fixpoint that read it: the first in each rule, and the rest. */
    Readings first_readings, later_readings;
    struct Table *next_waiting;
    bool waiting;
} Table;

Fixpoint *fixpoint_new(Arena *arena, Catalog *catalog);
Table *fixpoint_add_table(Fixpoint *fixpoint, uint32_t arity);
/* The rule's body becomes the fixpoint's own. A rule that reads the fixpoint's tables must read
 * one that is still empty. */
void fixpoint_add_rule(Fixpoint *fixpoint, Rule rule, Table *head);
/* Fills `chosen` with the least or greatest of `candidates` in each group; see selector.h. */
void fixpoint_add_extremum(Fixpoint *fixpoint, const Literal *aggregate, Table *candidates,
                           Table *chosen);

/* Adds rows to a table of a fixpoint, for the next fixpoint_solve(). */
void table_offer(Table *table, const Value *cells, size_t count);
/* Tells the subgoal's rule, if it belongs to a fixpoint, of a table outside it that it reads. */
void table_watch(Table *table, const Subgoal *subgoal);

/* Call it before the tables that it watches gain rows through new facts. */
void fixpoint_expect_news(Fixpoint *fixpoint);
/* Derives all that follows, and first has the tables that it watches do so if there is news. */
bool fixpoint_solve(Fixpoint *fixpoint);
/* In place of fixpoint_solve(), and with no extrema: applies each rule once, to the rows that were
 * there before the call. */
bool fixpoint_advance(Fixpoint *fixpoint);
/* Whether a call of fixpoint_solve() failed, which leaves the tables unusable. */
bool fixpoint_is_broken(const Fixpoint *fixpoint);

#endif
