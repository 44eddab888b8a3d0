/* Adds rows to an index that has some. A list that is full moves to the end, with room to double.
 */
#ifndef DLP_EVAL_DATALOG_APPENDING_H
#define DLP_EVAL_DATALOG_APPENDING_H

#include "eval/datalog/index.h"

/* Of `rows`, takes those that the index does not yet cover. */
void append_to_index(Arena *arena, Pool *pool, Index *index, const Rows *rows);

#endif
