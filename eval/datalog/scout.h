/* Prefetching for a recursion that is deep and thin, such as a walk along a list.
 *
 * Each of its rounds has a row or two, and cannot know its key before the last round has ended, so
 * it waits for memory every time. Once that has cost as much as a cure would, the scout follows the
 * index from many milestones side by side, as Helman and JaJa (1999) rank a list, and notes the
 * trail from each to the next. When the recursion reaches a milestone, it asks for the memory of
 * that whole trail. A trail serves nothing else, so a wrong one does no harm. */
#ifndef DLP_EVAL_DATALOG_SCOUT_H
#define DLP_EVAL_DATALOG_SCOUT_H

#include "eval/datalog/step.h"

enum { THIN_ROUND = 8 }; /* rows, at most */

typedef struct Scout Scout;

/* For a plan whose head is its driver's relation. NULL unless it looks up a column of the driver in
 * a large index, and gives the head what it finds in the same column. */
Scout *scout_new(const Plan *plan, const Relation *head);
/* Tells it of the rows that a thin round is about to run from. */
void scout_observe(Scout *scout, size_t from, size_t to);

#endif
