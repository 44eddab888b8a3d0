/* The interpreter of plans. */
#ifndef DLP_EVAL_DATALOG_JOIN_H
#define DLP_EVAL_DATALOG_JOIN_H

#include "eval/datalog/plan.h"
#include "eval/datalog/runner.h"

/* Brings the plan's indexes up to date. The join has the plan's own registers and buffer. */
void join_start(Join *join, Plan *plan, Output output);
/* A join of the same plan for one of several threads. It lives in a child of `parent`. */
Join *join_helper(const Join *join, Arena *parent, unsigned thread);
/* Runs all the steps, and empties the buffer. */
Ending join_run(Join *join, Slice driver);
/* Reports a fault, frees what the join holds, and tells whether all went well. */
bool join_finish(Join *join, Ending ending);

#endif
