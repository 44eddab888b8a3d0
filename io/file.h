/* Whole files in, and atomic files out. Errors are reported at `where`, the place that names the
 * file. */
#ifndef DLP_IO_FILE_H
#define DLP_IO_FILE_H

#include "base/context.h"

typedef struct Bytes {
    char *data; /* followed by a NUL */
    size_t size;
} Bytes;

/* The content, unpacked if it is gzip. The path "-" is standard input. */
bool file_read(Context *context, Arena *arena, const char *path, Location where, Bytes *out);

/* The same, as UTF-8 with LF line ends and no byte-order mark. `encoding` is NULL to detect it.
 * The source and its name, a copy of `path`, belong to `arena`. */
const Source *file_read_text(Context *context, Arena *arena, const char *path, const char *encoding,
                             Location where);

/* A file that takes the place of the old one only when it is committed. If its arena goes first,
 * nothing is left of it. A path that ends in .gz is compressed. Refused under `safe`. */
typedef struct OutputFile OutputFile;

OutputFile *file_create(Context *context, Arena *arena, const char *path, Location where);
/* A fault is remembered, and reported by file_commit(). */
void file_write(OutputFile *file, const void *bytes, size_t size);
bool file_commit(OutputFile *file);

/* All three at once. */
bool file_save(Context *context, Arena *scratch, const char *path, Location where,
               const void *bytes, size_t size);

#endif
