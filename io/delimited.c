/* Whether a first row is a header may depend on all the rows below it. So those are read first,
 * with room left above them, which is filled afterwards if it is not. */
#include "io/delimited.h"

#include "base/unicode.h"
#include "io/stretches.h"

#include <string.h>

static void read_heading(Reading *reading)
{
    feed_rewind(reading->feed);
    reading->layout.records.next = reading->layout.heading;
    records_next(&reading->layout.records);
}

/* Whether a field of the current row is among the constants from row `first` on. */
static bool recurs(Reading *reading, size_t first)
{
    const Rows *rows = &reading->collector->rows;
    const Value *end = rows_at(rows, rows->count);
    for (uint32_t column = 0; column < rows->arity; column++) {
        Span text = reading_text(reading, reading_field(reading, column));
        reading_unguard(reading, &text);
        text.bytes = unicode_compose(&reading->collector->composed, text.bytes, &text.length);
        Value name = value_of_text(reading->context->symbols, text.bytes, text.length);
        for (const Value *cell = rows_at(rows, first); text.length > 0 && cell < end; cell++)
            if (*cell == name)
                return true;
    }
    return false;
}

static bool has_column_of_numbers(const Collector *collector, size_t rows)
{
    for (uint32_t column = 0; column < collector->rows.arity; column++) {
        const Tally *tally = &collector->tallies[column];
        if (tally->numbers > 0 && tally->numbers + tally->empties == rows)
            return true;
    }
    return false;
}

/* How many fields of the current row are usual names for columns. */
static uint32_t count_usual_names(const Reading *reading)
{
    uint32_t count = 0;
    for (uint32_t column = 0; column < reading->layout.count; column++) {
        const Field *field = reading_field(reading, column);
        count += layout_triple_role(field->text, field->length) != NONE ||
                 column_name_matches(field->text, field->length, "name") ||
                 column_name_matches(field->text, field->length, "id");
    }
    return count;
}

/* The rows from `first` on are those below the heading. Any three words may be a triple, so a file
 * of triples is never taken to have a header on this evidence. */
static bool heading_is_header(Reading *reading, size_t first)
{
    const Collector *collector = reading->collector;
    read_heading(reading);
    bool likely = reading->options->format == TABLE_CSV ||
                  has_column_of_numbers(collector, collector->rows.count - first);
    if ((!likely && count_usual_names(reading) == 0) || recurs(reading, first))
        return false;
    if (likely && !reading->options->triples)
        return true;
    if (reading->layout.title_rows == 0 && collector->rows.count > first)
        report_note(reading->context, reading_locate(reading, reading->layout.heading),
                    "this row is read as data; `with header = true` skips it");
    return false;
}

static void note_header(const Reading *reading)
{
    const Layout *layout = &reading->layout;
    if (layout->title_rows > 0)
        report_note(reading->context, reading_locate(reading, layout->top),
                    "%zu row%s above the header %s skipped as a title", layout->title_rows,
                    layout->title_rows == 1 ? "" : "s", layout->title_rows == 1 ? "is" : "are");
    if (reading->options->header == HEADER_DETECT && !layout->named)
        report_note(reading->context, reading_locate(reading, layout->heading),
                    "this row is taken for a header, and skipped; "
                    "`with header = true` or `with header = false` settles it");
}

static void note_bare_rows(const Reading *reading)
{
    if (reading->bare_rows.count > 0)
        report_note(reading->context, reading_locate(reading, reading->bare_rows.offset),
                    "a row of nothing but separators is skipped (%zu in this file)",
                    reading->bare_rows.count);
}

static void note_totals(Reading *reading)
{
    static const char *const names[] = {"total", "totals", "sum", "grand total"};
    const Rows *rows = &reading->collector->rows;
    const Symbols *symbols = reading->context->symbols;
    Value first = rows_at(rows, rows->count - 1)[0];
    if (value_kind(symbols, first) != VALUE_SYMBOL)
        return;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (column_name_matches(value_text(symbols, first), value_length(symbols, first), names[i]))
            report_note(reading->context, reading_locate(reading, reading->last_row),
                        "the last row looks like totals, but is read as data like the rest");
}

static bool collect_below_header(Reading *reading)
{
    read_heading(reading);
    if (!stretches_collect(reading))
        return false;
    note_header(reading);
    return true;
}

static bool collect_undecided(Reading *reading)
{
    Rows *rows = &reading->collector->rows;
    size_t room = reading->layout.title_rows + 1;
    rows_reserve(reading->collector->arena, rows, room);
    rows->count = room;
    read_heading(reading);
    if (!stretches_collect(reading))
        return false;
    size_t count = rows->count, last_row = reading->last_row;
    if (heading_is_header(reading, room)) {
        rows->count -= room;
        memmove(rows->cells, rows_at(rows, room), rows->count * rows->arity * sizeof(Value));
        note_header(reading);
        return true;
    }
    rows->count = 0;
    reading->layout.records.next = reading->layout.top;
    bool done = reading_collect(reading, room, SIZE_MAX);
    rows->count = count;
    reading->last_row = last_row;
    return done;
}

static bool start(Reading *reading)
{
    reading->unquoted.arena = reading->scratch;
    return reading_check_window(reading) &&
           layout_detect(reading->context, reading->scratch, &reading->feed->window,
                         reading->options, &reading->layout);
}

static bool may_have_decimal_commas(const Reading *reading)
{
    char decimal = reading->options->decimal;
    return decimal ? decimal == ',' : reading->layout.records.separator == ';';
}

bool delimited_collect(Collector *collector, Arena *scratch)
{
    Reading reading = {collector->context, scratch, collector->options, collector->feed,
                       .collector = collector};
    if (!start(&reading))
        return false;
    collector->decimal_commas = may_have_decimal_commas(&reading);
    HeaderRule header = reading.layout.header;
    if (!(header == HEADER_DETECT    ? collect_undecided(&reading)
          : header == HEADER_PRESENT ? collect_below_header(&reading)
                                     : stretches_collect(&reading)))
        return false;
    note_bare_rows(&reading);
    if (collector->rows.count > 1 && !reading.options->triples)
        note_totals(&reading);
    return true;
}

static Cell cell_of(Reading *reading, Arena *arena, const Field *field)
{
    Cell cell = {reading_text(reading, field),
                 .where = reading_locate(reading, reading_offset(reading, field->text))};
    Span *text = &cell.text;
    Number number = {0};
    bool commas = may_have_decimal_commas(reading) &&
                  (reading->options->decimal || memchr(text->bytes, ',', text->length));
    cell.is_number = (commas && number_continental(text->bytes, text->length, &number)) ||
                     number_loose(text->bytes, text->length, &number);
    cell.number = number.real;
    if (field->escaped)
        text->bytes = arena_string(arena, text->bytes, text->length);
    reading_unguard(reading, text);
    text->bytes = unicode_compose(&(Text){.arena = arena}, text->bytes, &text->length);
    return cell;
}

bool delimited_visit(Context *context, Arena *scratch, const TableOptions *options,
                     CellVisitor *visitor, void *data)
{
    Reading reading = {context, scratch, options, .feed = feed_open(context, scratch, options)};
    if (!reading.feed || !feed_complete(reading.feed) || !start(&reading))
        return false;
    if (reading.layout.header != HEADER_ABSENT) {
        read_heading(&reading);
        note_header(&reading);
    }
    Cell *cells = RAW_ARRAY(scratch, Cell, reading.layout.count);
    Arena *texts = arena_new(scratch);
    Step step;
    while ((step = reading_next(&reading)) == STEP_ROW) {
        for (uint32_t column = 0; column < reading.layout.count; column++)
            cells[column] = cell_of(&reading, texts, reading_field(&reading, column));
        if (!visitor(data, cells, reading.layout.count) ||
            !context_proceed(context, options->where))
            return false;
        arena_clear(texts);
    }
    if (step == STEP_END)
        note_bare_rows(&reading);
    return step == STEP_END;
}
