/* Which subgoal of a body to place next, and what is known while that is decided. */
#ifndef DLP_EVAL_DATALOG_PLANNER_H
#define DLP_EVAL_DATALOG_PLANNER_H

#include "eval/datalog/draft.h"

typedef struct Planner {
    Draft draft;
    const Subgoals *body;
    Prospect *prospects; /* for each subgoal that is an atom */
    bool *placed;
    size_t waiting;
    uint32_t *mentions; /* for each variable, by how many subgoals that wait */
    bool every_match;   /* is wanted, even those that differ in no variable that is kept */
    bool projected;     /* a variable that made matches differ has gone out of use */
    bool computes;      /* some subgoal is fallible */
} Planner;

/* The equation `known = variable + offset`, where the variable can only be an integer. */
typedef struct Solution {
    uint32_t variable, column;
    const Term *known;
    int64_t offset;
} Solution;

typedef struct Choice {
    size_t index;  /* SIZE_MAX if no subgoal can be placed */
    double fanout; /* about how many times it multiplies the matches; below 1 if it cannot */
    bool empty;    /* an atom over a relation with no rows */
} Choice;

/* False after an error. */
bool planner_start(Planner *planner, Draft draft, const Subgoals *body);
Choice planner_choose(const Planner *planner);
/* Counts a subgoal as placed. */
void planner_take(Planner *planner, size_t index);
/* Whether a subgoal that waits, or the result, depends on a variable. */
bool planner_needs(const Planner *planner, uint32_t variable);
/* Whether a variable that an atom or a range would bind can be had from an equation instead. */
bool planner_solve(const Planner *planner, size_t index, Solution *out);

#endif
