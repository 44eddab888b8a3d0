/* Turns the cells of a data file, in any format, into rows of constants. It keeps count of what
 * each column holds, so as to point out what may not have been meant. */
#ifndef DLP_IO_COLLECTOR_H
#define DLP_IO_COLLECTOR_H

#include "base/rows.h"
#include "io/feed.h"
#include "io/number.h"

/* How often something was seen, and the least offset at which it was. */
typedef struct Sighting {
    size_t count, offset;
} Sighting;

static inline void sight(Sighting *sighting, size_t offset)
{
    if (sighting->count++ == 0 || offset < sighting->offset)
        sighting->offset = offset;
}

typedef struct Tally {
    ColumnType type;
    size_t numbers, empties;
    Sighting words;       /* symbols that are more than digits */
    Sighting lookalikes;  /* those of them that a person would take for numbers */
    Sighting with_commas; /* those of these that have a comma */
} Tally;

enum { COLLECTOR_BATCH = 256 };

typedef struct Collector {
    Context *context;
    Arena *arena; /* of the rows */
    Feed *feed;
    const TableOptions *options;
    Rows rows;
    Tally *tallies;                   /* for each column */
    bool decimal_commas;              /* may occur */
    Sighting empties, commas, points; /* the last are numbers such as 1.234 */
    bool plain_points; /* a number such as 1.5 was seen where a comma might have been */
    Text composed;
    /* Symbols are interned in batches. Until then their cells are not set. */
    size_t waiting;
    Span spans[COLLECTOR_BATCH];
    size_t cells[COLLECTOR_BATCH];
} Collector;

Collector *collector_new(Context *context, Arena *arena, Arena *scratch, Feed *feed,
                         const TableOptions *options);

/* Adds a row for the calls below to fill. Fails only when the work must stop. */
bool collector_add_row(Collector *collector);

/* These set a cell of the last row, from what stands at `offset` in the text. */

/* A field, to be typed by its spelling or its column. */
bool collector_field(Collector *collector, uint32_t column, Span text, size_t offset);
/* A field that is a symbol unless its column says otherwise. */
bool collector_symbol(Collector *collector, uint32_t column, Span text, size_t offset);
bool collector_number(Collector *collector, uint32_t column, const Number *number, size_t offset);

/* Makes every cell so far valid. It must be called before the window moves. */
void collector_flush(Collector *collector);
/* Flushes, and reports what was doubtful. */
bool collector_finish(Collector *collector);

#endif
