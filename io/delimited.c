/* Whether a first row is a header may depend on all the rows below it. So those are read first,
 * with room left above them, which is filled afterwards if it is not. */
#include "io/delimited.h"

#include "base/unicode.h"
#include "io/field.h"
#include "io/layout.h"

#include <string.h>

typedef struct Reading {
    Context *context;
    Arena *scratch;
    const TableOptions *options;
    Feed *feed;
    Layout layout;
    Collector *collector; /* NULL for a visit */
    Text unquoted;
    Sighting bare_rows; /* of nothing but separators */
    size_t last_row;    /* its offset */
} Reading;

static Location place_of(const Reading *reading, size_t offset)
{
    return feed_locate(reading->feed, offset);
}

/* The offset in the text of a place in the window. */
static inline size_t offset_of(const Reading *reading, const char *at)
{
    return reading->feed->base + (size_t)(at - reading->feed->window.text);
}

static inline size_t row_offset(const Reading *reading)
{
    return reading->feed->base + reading->layout.records.start;
}

/* The feed makes sure of any window that it has not taken from the whole text. */
static bool check_for_nul(const Reading *reading)
{
    const Source *window = &reading->feed->window;
    const char *zero = reading->feed->complete ? memchr(window->text, '\0', window->length) : NULL;
    return !zero ||
           report_error(reading->context, place_of(reading, offset_of(reading, zero)),
                        "a NUL character: the file is binary, or not in the encoding assumed");
}

static bool report_fault(const Reading *reading)
{
    const Records *records = &reading->layout.records;
    report_error(reading->context, place_of(reading, offset_of(reading, records->fault_at)), "%s",
                 records->fault);
    if (*records->fault_at == '"')
        report_hint(reading->context, "within quotes, a quotation mark is written twice");
    return false;
}

static bool report_width(const Reading *reading)
{
    const Layout *layout = &reading->layout;
    const Records *records = &layout->records;
    bool wide = records->filled > layout->width;
    size_t count = wide ? records->filled : records->fields.count;
    char mark[] = {'"', records->separator, '"', '\0'};
    report_error(
        reading->context,
        place_of(reading, wide ? offset_of(reading, records->fields.items[layout->width].text)
                               : row_offset(reading)),
        "this row has %zu field%s, not %u (split at %s)", count, count == 1 ? "" : "s",
        layout->width,
        mark[1] == '\t'  ? "tabs"
        : mark[1] == ' ' ? "spaces"
                         : mark);
    if (row_offset(reading) != layout->top)
        return false;
    return report_hint(reading->context, "%s",
                       wide ? "`with columns = [...]` picks some columns, by name or by place, and "
                              "for p/N, `scores = true` takes the last for a weight"
                            : "`with separator = ...` names the separator, and `with skip = 1` "
                              "passes over a title");
}

typedef enum Step { STEP_ROW, STEP_END, STEP_ERROR } Step;

/* A fault may be no more than the end of the window, so its row is tried again in the next. */
static Step leave_window(Reading *reading)
{
    Records *records = &reading->layout.records;
    if (reading->feed->last)
        return records->fault && !report_fault(reading) ? STEP_ERROR : STEP_END;
    collector_flush(reading->collector);
    if (!feed_advance(reading->feed, records->next) || !check_for_nul(reading))
        return STEP_ERROR;
    records->next = 0;
    records->fault = NULL;
    return STEP_ROW;
}

static inline Step next_row(Reading *reading)
{
    Records *records = &reading->layout.records;
    for (Step step = STEP_ROW;;) {
        if (!records_next(records))
            step = leave_window(reading);
        else if (records->filled > 0)
            return layout_fits(&reading->layout) || report_width(reading) ? STEP_ROW : STEP_ERROR;
        else if (records->fields.count > 1)
            sight(&reading->bare_rows, row_offset(reading));
        if (step != STEP_ROW)
            return step;
    }
}

static inline const Field *field_at(const Reading *reading, uint32_t column)
{
    return &reading->layout.records.fields.items[reading->layout.places[column]];
}

static inline Span text_of(Reading *reading, const Field *field)
{
    Span text = {field->text, field->length};
    if (field->escaped)
        text.bytes =
            records_text(&reading->layout.records, field, &reading->unquoted, &text.length);
    return text;
}

/* Returns whether there was one. */
static inline bool remove_guard(const Reading *reading, Span *text)
{
    if (!reading->layout.guarded || text->length < 2 || text->bytes[0] != '\'' ||
        !field_needs_guard(text->bytes, text->length))
        return false;
    *text = (Span){text->bytes + 1, text->length - 1};
    return true;
}

static inline bool collect_row(Reading *reading)
{
    Collector *collector = reading->collector;
    if (!collector_add_row(collector))
        return false;
    for (uint32_t column = 0; column < reading->layout.count; column++) {
        const Field *field = field_at(reading, column);
        size_t offset = offset_of(reading, field->text);
        Span text = text_of(reading, field);
        if (!(remove_guard(reading, &text) ? collector_symbol(collector, column, text, offset)
                                           : collector_field(collector, column, text, offset)))
            return false;
    }
    return true;
}

static bool collect_rows(Reading *reading, size_t most)
{
    Step step = STEP_ROW;
    for (; most > 0 && (step = next_row(reading)) == STEP_ROW; most--) {
        reading->last_row = row_offset(reading);
        if (!collect_row(reading))
            return false;
    }
    collector_flush(reading->collector);
    return step != STEP_ERROR;
}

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
        Span text = text_of(reading, field_at(reading, column));
        remove_guard(reading, &text);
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
        const Field *field = field_at(reading, column);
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
        report_note(reading->context, place_of(reading, reading->layout.heading),
                    "this row is read as data; `with header = true` skips it");
    return false;
}

static void note_header(const Reading *reading)
{
    const Layout *layout = &reading->layout;
    if (layout->title_rows > 0)
        report_note(reading->context, place_of(reading, layout->top),
                    "%zu row%s above the header %s skipped as a title", layout->title_rows,
                    layout->title_rows == 1 ? "" : "s", layout->title_rows == 1 ? "is" : "are");
    if (reading->options->header == HEADER_DETECT && !layout->named)
        report_note(reading->context, place_of(reading, layout->heading),
                    "this row is taken for a header, and skipped; "
                    "`with header = true` or `with header = false` settles it");
}

static void note_bare_rows(const Reading *reading)
{
    if (reading->bare_rows.count > 0)
        report_note(reading->context, place_of(reading, reading->bare_rows.offset),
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
            report_note(reading->context, place_of(reading, reading->last_row),
                        "the last row looks like totals, but is read as data like the rest");
}

static bool collect_below_header(Reading *reading)
{
    read_heading(reading);
    if (!collect_rows(reading, SIZE_MAX))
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
    if (!collect_rows(reading, SIZE_MAX))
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
    bool done = collect_rows(reading, room);
    rows->count = count;
    reading->last_row = last_row;
    return done;
}

static bool start(Reading *reading)
{
    reading->unquoted.arena = reading->scratch;
    return check_for_nul(reading) &&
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
                                     : collect_rows(&reading, SIZE_MAX)))
        return false;
    note_bare_rows(&reading);
    if (collector->rows.count > 1 && !reading.options->triples)
        note_totals(&reading);
    return true;
}

static Cell cell_of(Reading *reading, Arena *arena, const Field *field)
{
    Cell cell = {text_of(reading, field),
                 .where = place_of(reading, offset_of(reading, field->text))};
    Span *text = &cell.text;
    Number number = {0};
    bool commas = may_have_decimal_commas(reading) &&
                  (reading->options->decimal || memchr(text->bytes, ',', text->length));
    cell.is_number = (commas && number_continental(text->bytes, text->length, &number)) ||
                     number_loose(text->bytes, text->length, &number);
    cell.number = number.real;
    if (field->escaped)
        text->bytes = arena_string(arena, text->bytes, text->length);
    remove_guard(reading, text);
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
    while ((step = next_row(&reading)) == STEP_ROW) {
        for (uint32_t column = 0; column < reading.layout.count; column++)
            cells[column] = cell_of(&reading, texts, field_at(&reading, column));
        if (!visitor(data, cells, reading.layout.count) ||
            !context_proceed(context, options->where))
            return false;
        arena_clear(texts);
    }
    if (step == STEP_END)
        note_bare_rows(&reading);
    return step == STEP_END;
}
