/* Adds many rows to a relation's members region by region, and on several threads, with the result
 * of adding them one by one. */
#ifndef DLP_EVAL_DATALOG_OWNERS_H
#define DLP_EVAL_DATALOG_OWNERS_H

#include "eval/datalog/members.h"

/* Whether it is the quicker way to add so many rows. */
bool owners_pay(const Pool *pool, const Members *members, size_t count);
/* As members_add_fitting(), for rows that all fit. */
void owners_add(Arena *arena, Pool *pool, const Members *members, Rows *rows, const Value *cells,
                size_t count);

#endif
