/* The store as the planner's catalog: chooses between computing a predicate in full and on demand,
 * and has it done. */
#ifndef DLP_EVAL_DATALOG_DERIVE_H
#define DLP_EVAL_DATALOG_DERIVE_H

#include "eval/datalog/store.h"

Catalog derive_catalog(Program *program);
/* Call it before a plan reads the predicate. Fails if that is not stratified. */
bool derive_approach(Store *store, Predicate predicate);
/* Makes sure that the relation has all the rows of the predicate that agree with one of `keys` in
 * every column; with NULL, all that there are. NULL after an error. */
const Relation *derive_rows(Store *store, Predicate predicate, const Rows *keys);

#endif
