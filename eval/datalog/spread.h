/* Runs a plan, on several threads if it has enough work. The rows come out in the same order at
 * any number of threads. */
#ifndef DLP_EVAL_DATALOG_SPREAD_H
#define DLP_EVAL_DATALOG_SPREAD_H

#include "eval/datalog/join.h"

/* `driver` has a relation if the plan was made for one. False after an error. */
bool spread_run(Plan *plan, Slice driver, Output output);

#endif
