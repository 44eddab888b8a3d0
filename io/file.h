/* Whole files in, and atomic files out. Errors are reported at `where`, the place that names the
 * file. */
#ifndef DLP_IO_FILE_H
#define DLP_IO_FILE_H

#include "io/encoding.h"

/* The content, unpacked if it is gzip. The path "-" is standard input. */
bool file_read(Context *context, Arena *arena, const char *path, Location where, Bytes *out);

/* The same, as UTF-8 with LF line ends and no byte-order mark. `encoding` is NULL to detect it.
 * The source and its name, a copy of `path`, belong to `arena`. */
const Source *file_read_text(Context *context, Arena *arena, const char *path, const char *encoding,
                             Location where);

/* As file_read_text(), but the line ends stay as they are. */
const Source *file_read_unicode(Context *context, Arena *arena, const char *path,
                                const char *encoding, Location where);

/* Up to `size` bytes from the start of what file_read() would give, for telling formats apart.
 * Returns how many, and reports nothing: 0 for what is not a regular file that can be read. */
size_t file_peek(const char *path, void *start, size_t size);
/* Whether the name, less a final .gz, ends in one of `extensions` ("csv tsv"), in any case. */
bool file_has_extension(const char *path, const char *extensions);

/* A file that takes the place of the old one only when it is committed. If its arena goes first,
 * nothing is left of it. A path that ends in .gz is compressed. Refused under `safe`.
 * A link is followed, and the old file's mode is kept. "-" (standard output), devices and pipes are
 * written directly. In a cluster, what any rank but the leader writes goes nowhere. */
typedef struct OutputFile OutputFile;

OutputFile *file_create(Context *context, Arena *arena, const char *path, Location where);
/* A fault is remembered, and reported by file_commit(). */
void file_write(OutputFile *file, const void *bytes, size_t size);
bool file_commit(OutputFile *file);

/* All three at once. */
bool file_save(Context *context, Arena *scratch, const char *path, Location where,
               const void *bytes, size_t size);

#endif
