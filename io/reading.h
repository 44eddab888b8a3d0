/* Takes the rows of a delimited file, whose layout is known, from its feed to a collector. */
#ifndef DLP_IO_READING_H
#define DLP_IO_READING_H

#include "io/collector.h"
#include "io/field.h"
#include "io/layout.h"

typedef struct Reading {
    Context *context;
    Arena *scratch;
    const TableOptions *options;
    Feed *feed;
    Layout layout;
    Collector *collector; /* NULL for a visit. With a deputy, errors are not reported */
    Text unquoted;
    Sighting bare_rows; /* of nothing but separators */
    size_t last_row;    /* its offset */
    bool checked;       /* all the rest of the text has been, for a NUL */
    bool ended;         /* the latest reading_collect() met the end of the feed */
} Reading;

typedef enum Step { STEP_ROW, STEP_END, STEP_ERROR } Step;

/* Refuses a NUL in the feed's window. The calls below do so for each window that they move to. */
bool reading_check_window(Reading *reading);
/* Moves to the next row that holds anything, and checks its width. */
Step reading_next(Reading *reading);
/* Collects rows until it has `most`, or has reached the offset `end`, and flushes. */
bool reading_collect(Reading *reading, size_t most, size_t end);
/* Moves on to the row at an offset in the text. */
bool reading_skip(Reading *reading, size_t offset);

/* The offset in the text of the next row. */
static inline size_t reading_position(const Reading *reading)
{
    return reading->feed->base + reading->layout.records.next;
}

static inline Location reading_locate(const Reading *reading, size_t offset)
{
    return feed_locate(reading->feed, offset);
}

/* The offset in the text of a place in the window. */
static inline size_t reading_offset(const Reading *reading, const char *at)
{
    return reading->feed->base + (size_t)(at - reading->feed->window.text);
}

static inline const Field *reading_field(const Reading *reading, uint32_t column)
{
    return &reading->layout.records.fields.items[reading->layout.places[column]];
}

static inline Span reading_text(Reading *reading, const Field *field)
{
    Span text = {field->text, field->length};
    if (field->escaped)
        text.bytes =
            records_text(&reading->layout.records, field, &reading->unquoted, &text.length);
    return text;
}

/* Takes off a guard against formulas. Returns whether there was one. */
static inline bool reading_unguard(const Reading *reading, Span *text)
{
    if (!reading->layout.guarded || text->length < 2 || text->bytes[0] != '\'' ||
        !field_needs_guard(text->bytes, text->length))
        return false;
    *text = (Span){text->bytes + 1, text->length - 1};
    return true;
}

#endif
