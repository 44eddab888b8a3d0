/* Where a long scan is followed by a test against a large relation, makes the test for all its rows
 * beforehand, region by region. */
#ifndef DLP_EVAL_DATALOG_SCREEN_H
#define DLP_EVAL_DATALOG_SCREEN_H

#include "eval/datalog/runner.h"

/* Returns the slice with its `passed` set, if that pays. The plan must start with a scan, and not
 * be serial, so that the relation stands still. */
Slice screen_slice(Join *join, Slice slice);

#endif
