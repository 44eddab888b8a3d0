/* Fills an empty index by a counting sort. */
#ifndef DLP_EVAL_DATALOG_PACKING_H
#define DLP_EVAL_DATALOG_PACKING_H

#include "eval/datalog/index.h"

void pack_index(Arena *arena, Pool *pool, Index *index, const Rows *rows);

#endif
