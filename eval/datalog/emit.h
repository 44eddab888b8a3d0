/* The way out for the rows of a plan: a buffer, so that the relation can take them in bulk.
 *
 * Rows that differ in one column only leave together. Where its values are dense, they are taken
 * as bits through a sieve of those that went before, so that a repeat costs a 64th of a step. */
#ifndef DLP_EVAL_DATALOG_EMIT_H
#define DLP_EVAL_DATALOG_EMIT_H

#include "eval/datalog/runner.h"

int run_emit(const Step *step, Join *join);
/* Runs a STEP_EMIT for each value in the list of the probe before it. */
void emit_list(const Step *step, Join *join, const Probe *probe, Matches list);
void emit_flush(Join *join);

#endif
