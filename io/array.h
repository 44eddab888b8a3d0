/* Arrays of numbers as binary files hold them: IDX (LeCun's format for MNIST) and NumPy's .npy. */
#ifndef DLP_IO_ARRAY_H
#define DLP_IO_ARRAY_H

#include "io/encoding.h"

enum { MAX_RANK = 8 };

typedef enum ElementKind {
    ELEMENT_BOOLEAN,
    ELEMENT_UNSIGNED,
    ELEMENT_SIGNED,
    ELEMENT_FLOAT,
    ELEMENT_BRAIN_FLOAT /* the upper half of a float */
} ElementKind;

typedef struct ElementType {
    ElementKind kind;
    uint32_t size; /* in bytes */
    bool big_endian;
} ElementType;

/* A view of bytes that belong to someone else. */
typedef struct Array {
    ElementType type;
    uint32_t rank, sizes[MAX_RANK];
    bool column_major;
    const uint8_t *data;
} Array;

/* Whether a file that starts with these bytes is IDX or .npy. */
bool array_has_signature(const Bytes *bytes);
/* `bytes` is the content of the file `name`. Fails unless it is exactly as long as it says. */
bool array_parse(Context *context, const char *name, Location where, const Bytes *bytes,
                 Array *out);

/* SIZE_MAX if that overflows. */
size_t array_byte_count(const Array *array);
size_t array_count(const Array *array);
/* The elements are numbered with the last index running fastest, however they are stored. */
double array_element(const Array *array, size_t index);
/* 6x1x5x5 */
const char *array_describe(Arena *arena, const Array *array);

#endif
