/* Sparse 0/1 matrices by rows, which double as directed graphs. */
#ifndef DLP_BASE_SPARSE_H
#define DLP_BASE_SPARSE_H

#include "base/vec.h"

/* A zeroed matrix has no rows. Build one with sparse_add() and sparse_end_row(). */
typedef struct Sparse {
    Indices ends; /* for each row, where its columns end */
    Indices columns;
} Sparse;

typedef struct SparseRow {
    const uint32_t *columns;
    uint32_t count;
} SparseRow;

static inline uint32_t sparse_row_count(const Sparse *matrix)
{
    return (uint32_t)matrix->ends.count;
}

static inline SparseRow sparse_row(const Sparse *matrix, size_t row)
{
    uint32_t start = row > 0 ? matrix->ends.items[row - 1] : 0;
    uint32_t count = matrix->ends.items[row] - start;
    return (SparseRow){count > 0 ? matrix->columns.items + start : NULL, count};
}

static inline void sparse_add(Arena *arena, Sparse *matrix, uint32_t column)
{
    vec_push(arena, &matrix->columns, column);
}

void sparse_end_row(Arena *arena, Sparse *matrix);

/* The matrix whose row k lists, in order, each i with keys[i] == k. A key of NONE is left out. */
Sparse sparse_group(Arena *arena, const uint32_t *keys, size_t count, size_t row_count);
Sparse sparse_transpose(Arena *arena, const Sparse *matrix, size_t column_count);

/* The strongly connected components of a graph. Every edge leads to the same component or an
 * earlier one; within one, a node tends to follow those that it points to. */
typedef struct Components {
    Sparse members;
    uint32_t *of; /* for each node */
} Components;

Components sparse_components(Arena *arena, const Sparse *graph);
/* Whether a component has an edge inside it. */
bool sparse_is_cycle(const Sparse *graph, const Components *components, uint32_t component);
/* Marks every node that a marked one reaches. */
void sparse_reach(Arena *arena, const Sparse *graph, bool *marks);

#endif
