/* Finds the components that a predicate depends on, and whether they are stratified. The store of
 * a fork borrows from its parent each component that nothing in the fork has changed. */
#ifndef DLP_EVAL_DATALOG_STRATA_H
#define DLP_EVAL_DATALOG_STRATA_H

#include "eval/datalog/store.h"

/* Enters the predicate in the store, with all that it depends on, unless it is there. */
Node *strata_node(Store *store, Predicate predicate);
/* Reports the cycle and returns false if the node depends on one that is not stratified. */
bool strata_check(const Node *node);

#endif
