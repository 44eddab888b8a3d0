/* Tensors: the images and feature vectors that constants stand for. */
#ifndef DLP_IO_TENSOR_H
#define DLP_IO_TENSOR_H

#include "base/context.h"

/* The most numbers in one tensor, and in what any layer makes of it. */
enum { MAX_TENSOR_SIZE = 1 << 24 };

/* A vector has a channel for each feature, and a height and width of 1. */
typedef struct Shape {
    uint32_t channels, height, width;
} Shape;

static inline size_t shape_size(Shape shape)
{
    return (size_t)shape.channels * shape.height * shape.width;
}

static inline bool shape_is_vector(Shape shape)
{
    return shape.height == 1 && shape.width == 1;
}

static inline bool shape_equal(Shape a, Shape b)
{
    return a.channels == b.channels && a.height == b.height && a.width == b.width;
}

/* Whether it holds at least one number, and at most MAX_TENSOR_SIZE. */
bool shape_in_range(Shape shape);
/* As it is written in a network: input(1, 28, 28) or input(4). */
const char *shape_describe(Arena *arena, Shape shape);

/* The numbers lie row by row, with the channels of each pixel side by side. All are finite. */
typedef struct Tensor {
    Value name;
    Shape shape;
    bool bytes; /* each from 0 to 255, standing for 0 to 1; otherwise floats */
    const void *data;
} Tensor;

typedef Vec(Tensor) Tensors;

void tensor_to_floats(const Tensor *tensor, float *out);

/* The constant whose name is `prefix`, which may be NULL, and then `text`. It is typed as a field
 * of a table is, so that a table can refer to it. */
Value tensor_name(Symbols *symbols, Text *buffer, const char *prefix, Span text);
/* The name of a row of an array: train7, or 7 where there is no prefix. */
Value tensor_row_name(Symbols *symbols, Text *buffer, const char *prefix, size_t row);

#endif
