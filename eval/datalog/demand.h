/* Demand: computing only the rows of a predicate that have given values in some columns.
 *
 * Within a component this is the magic-sets rewrite of Bancilhon et al. (1986). Across components
 * nothing is rewritten: a plan asks the lower one for a key at the moment when it needs it, and
 * gets a complete answer. So negation and aggregates pass demand on like any other literal. */
#ifndef DLP_EVAL_DATALOG_DEMAND_H
#define DLP_EVAL_DATALOG_DEMAND_H

#include "eval/datalog/adorned.h"

/* NULL if the recursion would need all the rows of some member anyway. The caller must then
 * compute the component in full, and not call this for it again. */
Adorned *demand_adorn(Node *node, Columns key);
/* How many keys a predicate has been asked for, by others or by itself. */
size_t demand_count(const Node *node);

#endif
