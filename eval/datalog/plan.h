/* The planner orders the body of a rule, cheapest first by the sizes that relations have now. */
#ifndef DLP_EVAL_DATALOG_PLAN_H
#define DLP_EVAL_DATALOG_PLAN_H

#include "eval/datalog/step.h"

/* A zeroed one asks for all matches of the body. */
typedef struct Request {
    const Subgoal *driver;  /* an atom of the body that reads rows given at each run, or NULL */
    const bool *given;      /* the variables that have values at the start, or NULL */
    double driving;         /* about how many rows or runs there will be */
    const Relation *target; /* where the rows will go, if the body may read it */
    bool test;              /* only whether there is a match; it leaves out what it cannot run */
    bool exact; /* it must not see a row that is not visible, though that costs an index */
} Request;

/* Computes the relations that it must read in full. NULL after an error. */
Plan *plan_new(Arena *arena, Catalog *catalog, const Rule *rule, const Request *request);

/* Whether the sizes that it was made for still hold. */
static inline bool plan_is_current(const Plan *plan)
{
    for (size_t i = 0; i < plan->inputs.count; i++) {
        const Input *input = &plan->inputs.items[i];
        if (input->relation->visible > input->limit ||
            (input->small && input->small & relation_large_columns(input->relation)))
            return false;
    }
    return true;
}

#endif
