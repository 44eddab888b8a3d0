/* Growable arrays in an arena. A zeroed vector is empty. The macros evaluate `vec` repeatedly. */
#ifndef DLP_BASE_VEC_H
#define DLP_BASE_VEC_H

#include "base/arena.h"

#include <stdint.h>

#define Vec(Type)                                                                                  \
    struct {                                                                                       \
        Type *items; /* NOLINT(bugprone-macro-parentheses): a type */                              \
        size_t count, capacity;                                                                    \
    }

typedef Vec(uint32_t) Indices;

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* An index that stands for nothing. */
#define NONE UINT32_MAX

/* Returns storage for at least `wanted` items, and updates `capacity`. */
void *vec_grow(Arena *arena, void *items, size_t *capacity, size_t wanted, size_t item_size);

/* Makes room for `wanted` items in all. */
#define vec_reserve(arena, vec, wanted)                                                            \
    ((wanted) > (vec)->capacity                                                                    \
         ? (void)((vec)->items = vec_grow(arena, (vec)->items, &(vec)->capacity, wanted,           \
                                          sizeof *(vec)->items))                                   \
         : (void)0)

/* The item is evaluated after the vector has grown, and must not itself add to it. */
#define vec_push(arena, vec, ...)                                                                  \
    (vec_reserve(arena, vec, (vec)->count + 1), (vec)->items[(vec)->count] = (__VA_ARGS__),        \
     (void)(vec)->count++)

#define vec_last(vec) ((vec)->items[(vec)->count - 1])

#endif
