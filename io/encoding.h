/* From the bytes of a text file to UTF-8. */
#ifndef DLP_IO_ENCODING_H
#define DLP_IO_ENCODING_H

#include "base/context.h"

typedef struct Bytes {
    char *data; /* followed by a NUL */
    size_t size;
} Bytes;

/* Turns `bytes`, the content of the file `name`, into valid UTF-8 with no byte-order mark. They
 * belong to `arena`, before and after. `encoding` is a name that iconv knows, or NULL to detect. */
bool encoding_decode(Context *context, Arena *arena, const char *name, const char *encoding,
                     Location where, Bytes *bytes);
/* Whether a text starts with a byte-order mark, or as a binary format does. */
bool encoding_has_signature(const char *text, size_t length);
/* Turns CRLF and CR into LF. */
void encoding_unify_line_ends(Bytes *bytes);

/* How many bytes at the start are ASCII. */
size_t encoding_ascii_length(const char *text, size_t length);
/* How many bytes at the start are valid UTF-8. */
size_t encoding_valid_length(const char *text, size_t length);

#endif
