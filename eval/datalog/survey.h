/* What a pass over some rows tells of their columns. The pool may be NULL. */
#ifndef DLP_EVAL_DATALOG_SURVEY_H
#define DLP_EVAL_DATALOG_SURVEY_H

#include "eval/datalog/members.h"

/* A set of columns. Only the first 64 can be part of a key. */
typedef uint64_t Columns;

static inline bool columns_have(Columns columns, uint32_t column)
{
    return column < WORD_BITS && columns >> column & 1;
}

static inline uint32_t columns_count(Columns columns)
{
    return (uint32_t)__builtin_popcountll(columns);
}

/* The smallest interval that holds a column. There must be a row. */
Interval survey_interval(Pool *pool, const Rows *rows, uint32_t column);
/* About how many different keys the rows have. */
double survey_keys(Pool *pool, const Rows *rows, Columns key);

#endif
