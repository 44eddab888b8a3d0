/* Reads tensors from an array, a table of features or a folder of images, and labels for them. */
#ifndef DLP_IO_TENSOR_FILE_H
#define DLP_IO_TENSOR_FILE_H

#include "base/rows.h"
#include "io/encoding.h"
#include "io/table_options.h"
#include "io/tensor.h"

/* The options that one kind of source or another takes. */
#define TENSOR_KEYS "prefix size channels extension " TABLE_KEYS

/* What a `load` statement says. */
typedef struct TensorSource {
    Context *context;
    const char *path;
    Location where; /* of the path */
    const Options *options;
} TensorSource;

/* Tells the kind of source by its content. What `out` holds belongs to `arena`. */
bool tensors_read(const TensorSource *source, Arena *arena, Tensors *out);
/* From the content of an IDX or .npy file, which must last as long as the tensors. */
bool tensors_of_array(const TensorSource *source, Arena *arena, const Bytes *bytes, Tensors *out);

/* For each row of an IDX or .npy file, its name and then its numbers. `out` has its arity set. */
bool labels_read(const TensorSource *source, Arena *arena, Rows *out);

#endif
