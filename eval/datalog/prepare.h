/* Makes the rules of a component ready to run, and guesses what running them in full would take. */
#ifndef DLP_EVAL_DATALOG_PREPARE_H
#define DLP_EVAL_DATALOG_PREPARE_H

#include "eval/datalog/store.h"

/* Sets the rules of each member. A min or max within the recursion becomes an atom over a helper
 * that selects from another, which has the braces for its body. */
void prepare_rules(Component *component);
/* Sets the component's effort, and the size of each member. */
void prepare_estimates(Component *component);

/* A copy of a rule with a body of its own, which has room for one more subgoal. */
Rule rule_copy(Arena *arena, const Rule *rule);

#endif
