/* Stable sorting of indices, by a comparison that can carry data. */
#ifndef DLP_BASE_SORT_H
#define DLP_BASE_SORT_H

#include "base/vec.h"

/* Negative if item `a` goes before item `b`, and 0 if either order will do. */
typedef int Ordering(const void *data, uint32_t a, uint32_t b);

/* The numbers below `count`, in the order of the items that they stand for. */
uint32_t *sort_order(Arena *arena, size_t count, Ordering *ordering, const void *data);
/* The same, with the largest key first. */
uint32_t *sort_descending(Arena *arena, const double *keys, size_t count);

#endif
