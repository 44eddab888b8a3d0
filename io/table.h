/* Reads a data file, in any format, as rows of constants. */
#ifndef DLP_IO_TABLE_H
#define DLP_IO_TABLE_H

#include "base/rows.h"
#include "io/table_options.h"

/* The rows belong to `arena`, which keeps nothing else. The width must be given. */
bool table_read(Context *context, Arena *arena, const TableOptions *options, Rows *out);
/* The same, from a text in UTF-8 that a NUL follows. */
bool table_parse(Context *context, Arena *arena, const Source *source, const TableOptions *options,
                 Rows *out);

#endif
