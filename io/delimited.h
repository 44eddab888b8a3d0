/* Reads CSV, TSV and their relatives. */
#ifndef DLP_IO_DELIMITED_H
#define DLP_IO_DELIMITED_H

#include "io/collector.h"

bool delimited_collect(Collector *collector, Arena *scratch);

/* A field as text, for a table whose cells are not to become constants. */
typedef struct Cell {
    Span text; /* in NFC, and not terminated; valid during the visit */
    bool is_number;
    double number;
    Location where;
} Cell;

/* Every row has the same `count`. To stop, it reports an error and returns false. */
typedef bool CellVisitor(void *data, const Cell *cells, uint32_t count);

/* Reads the file that `options` names, and visits each row below its header, if it has one. Unless
 * the options tell, that is a first row with no number in it. */
bool delimited_visit(Context *context, Arena *scratch, const TableOptions *options,
                     CellVisitor *visitor, void *data);

#endif
