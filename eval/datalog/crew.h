/* Runs a plan from a slice of rows on several threads, with the output of one. */
#ifndef DLP_EVAL_DATALOG_CREW_H
#define DLP_EVAL_DATALOG_CREW_H

#include "eval/datalog/join.h"

/* As join_run(), for a plan that starts with a scan, emits, and is not serial. */
Ending crew_run(Join *leader, Slice slice);

#endif
