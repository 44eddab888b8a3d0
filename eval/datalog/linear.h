/* Makes a transitivity rule linear.
 *
 * `p(X, Z) :- p(X, Y), p(Y, Z).` derives each row once for every point on its way, and under demand
 * it asks for every one of them. Where it is the only recursion, a row is a chain of rows of the
 * other rules, and can as well be built by adding those one at a time. */
#ifndef DLP_EVAL_DATALOG_LINEAR_H
#define DLP_EVAL_DATALOG_LINEAR_H

#include "eval/datalog/store.h"

/* Rewrites the prepared rules of the only member of a component, if they allow it. */
void linearise_rules(Node *node);

#endif
