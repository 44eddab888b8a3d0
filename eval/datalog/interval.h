/* Intervals of values, by which dense sets and keys are laid out. */
#ifndef DLP_EVAL_DATALOG_INTERVAL_H
#define DLP_EVAL_DATALOG_INTERVAL_H

#include "base/symbols.h"

enum { WORD_BITS = 64 };

/* The `width` values from `low` on. */
typedef struct Interval {
    Value low;
    uint32_t width;
} Interval;

/* The smallest interval that holds a column of the rows at `cells`, of which there is at least one.
 */
Interval interval_of_column(const Value *cells, size_t count, uint32_t arity, uint32_t column);
Interval interval_union(Interval a, Interval b);
/* Both, with room to spare on each side where it passes `before`, so that steady growth is cheap.
 */
Interval interval_widen(Interval interval, Interval before);
/* The smallest that holds it, and starts and ends at a multiple of WORD_BITS. */
Interval interval_of_words(Interval interval);

#endif
