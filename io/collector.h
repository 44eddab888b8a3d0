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

static inline void sight_all(Sighting *sighting, Sighting more)
{
    if (more.count > 0 && (sighting->count == 0 || more.offset < sighting->offset))
        sighting->offset = more.offset;
    sighting->count += more.count;
}

static inline void sight(Sighting *sighting, size_t offset)
{
    sight_all(sighting, (Sighting){1, offset});
}

typedef struct Tally {
    ColumnType type;
    size_t numbers, empties;
    Sighting words;       /* symbols that are more than digits */
    Sighting lookalikes;  /* those of them that a person would take for numbers */
    Sighting with_commas; /* those of these that have a comma */
} Tally;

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
    /* Constants are interned in batches, in the order of the file. Until then their cells are not
     * set. The first `strangers` of them are new ones, which a deputy has had to leave. */
    Vec(Constant) waiting;
    size_t *cells; /* for each of those */
    size_t strangers;
    Arena *scratch;
    Arena *copies; /* of the texts that wait, and are not in the window */
    bool deputy;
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

/* A collector for a stretch of the same file, on another thread. It reports nothing, and leaves the
 * table of constants as it is. All that it has belongs to `arena`. */
Collector *collector_deputy(const Collector *collector, Arena *arena, Feed *feed);
/* Makes a deputy as new, but keeps its memory. */
void collector_reset(Collector *deputy);
/* Interns what a flushed deputy has left, and takes over its tallies, but not yet its rows. */
void collector_debrief(Collector *collector, Collector *deputy);

#endif
