/* How a delimited file is laid out, as far as its options and its first rows tell. */
#ifndef DLP_IO_LAYOUT_H
#define DLP_IO_LAYOUT_H

#include "io/records.h"
#include "io/table_options.h"

typedef struct Layout {
    Records records;
    size_t top;        /* the offset of the first row that holds anything */
    size_t heading;    /* that of the row that may be a header; any rows before it are a title */
    size_t title_rows; /* not counting blank ones */
    HeaderRule header; /* HEADER_DETECT if the heading looks like one, and the rest must tell */
    uint32_t width;    /* the fields in a row of the file */
    uint32_t count;    /* the columns to take, ... */
    uint32_t *places;  /* ... and where each is in a row */
    bool named;        /* `columns` has named the header */
    bool guarded;      /* against formulas, perhaps */
} Layout;

/* Leaves `records` at the top. */
bool layout_detect(Context *context, Arena *arena, const Source *source,
                   const TableOptions *options, Layout *layout);

/* Whether the current record has the file's width. Empty fields beyond that are padding. */
static inline bool layout_fits(const Layout *layout)
{
    return layout->records.fields.count >= layout->width && layout->records.filled <= layout->width;
}

/* Whether a field, in a first row, may be the name of a column. */
bool layout_may_be_name(const char *text, size_t length);
/* The place in a triple of the column with this usual name, such as 0 for "subject"; or NONE. */
uint32_t layout_triple_role(const char *text, size_t length);

#endif
