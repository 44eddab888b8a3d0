/* The steps that read relations. */
#ifndef DLP_EVAL_DATALOG_MATCH_H
#define DLP_EVAL_DATALOG_MATCH_H

#include "eval/datalog/runner.h"

Runner run_scan;
Runner run_lookup;
Runner run_recall;
Runner run_intersect;
Runner run_member;
Runner run_absent;
Runner run_ask;
Runner run_not;
Runner run_collect;
Runner run_groups;
Runner run_distinct;

/* How many rows a STEP_SCAN or a STEP_LOOKUP would match. */
size_t match_count(const Step *step, const Join *join);
/* Runs the inner steps of an aggregate, which have the use of its memory. */
Ending match_braces(const Step *step, Join *join);

#endif
