/* The steps that compare, calculate and aggregate. */
#ifndef DLP_EVAL_DATALOG_COMPUTE_H
#define DLP_EVAL_DATALOG_COMPUTE_H

#include "eval/datalog/runner.h"

Runner run_compare;
Runner run_test;
Runner run_assign;
Runner run_within;
Runner run_enumerate;
Runner run_tally;
Runner run_aggregate;

#endif
