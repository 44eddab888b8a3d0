/* The safetensors format: the length of a JSON header, that header, and the arrays that it lists.
 */
#ifndef DLP_IO_SAFETENSORS_H
#define DLP_IO_SAFETENSORS_H

#include "io/array.h"

/* Kept in the metadata under "dlp". A file without it is taken as version 1. */
enum { WEIGHTS_VERSION = 1 };

typedef struct NamedArray {
    const char *name;
    Array array;
} NamedArray;

typedef Vec(NamedArray) NamedArrays;

/* `bytes` is the content of the file `name`, and the arrays are views of it. */
bool safetensors_parse(Context *context, Arena *arena, const char *name, Location where,
                       const Bytes *bytes, NamedArrays *out);

/* Makes `array`, whose sizes are set, hold these floats as the format stores them. */
void safetensors_fill(Arena *arena, Array *array, const float *numbers);
/* The content of a file of arrays that safetensors_fill() has filled. */
Text safetensors_format(Arena *arena, const NamedArrays *arrays);

#endif
