/* Proofs and obstacles. The predicate has been approached (see derive.h). Results go to `arena`,
 * and all else to `scratch`. */
#ifndef DLP_EVAL_DATALOG_WHY_H
#define DLP_EVAL_DATALOG_WHY_H

#include "eval/datalog/store.h"
#include "eval/proof.h"

/* For a fact that holds. NULL after an error. */
const Proof *why_prove(Store *store, Predicate predicate, const Value *row, Arena *scratch,
                       Arena *arena);
bool why_not(Store *store, Predicate predicate, const Value *row, Arena *scratch, Arena *arena,
             Obstacles *out);

#endif
