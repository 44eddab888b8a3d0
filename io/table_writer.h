/* Saves rows as CSV, TSV, JSON Lines or N-Triples, so that io/table.h reads them back the same.
 * A symbol that the format cannot hold is an error; one that would come back as a number is saved,
 * with a warning. */
#ifndef DLP_IO_TABLE_WRITER_H
#define DLP_IO_TABLE_WRITER_H

#include "base/rows.h"
#include "io/table_options.h"

/* The keys that mean something here, as options_allow() takes them. */
#define TABLE_WRITER_KEYS "columns header separator decimal format"

/* Writes the rows in the given order, or as they stand if that is NULL. `scores`, unless NULL, has
 * one for each row, and makes a last column. An unknown format is TSV. */
bool table_write(Context *context, Arena *scratch, const TableOptions *options, const Rows *rows,
                 const uint32_t *order, const double *scores);

#endif
