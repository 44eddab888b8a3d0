/* The heights of lowest proofs, found forwards: the facts of height n are those that are new after
 * n applications of all the rules. It takes no notice of demand. */
#ifndef DLP_EVAL_DATALOG_LEVELS_H
#define DLP_EVAL_DATALOG_LEVELS_H

#include "eval/datalog/store.h"

typedef struct Levels Levels;

/* For a derived predicate, and all that it reads through positive atoms. */
Levels *levels_new(Arena *arena, Store *store, Predicate predicate);
/* Goes on until it has that row of the predicate, or more than `limit` rows. False after an error.
 */
bool levels_climb(Levels *levels, const Value *row, size_t limit);
/* Of a fact that holds; NONE if it is higher than the levels so far. */
uint32_t levels_height(const Levels *levels, Predicate predicate, const Value *row);

#endif
