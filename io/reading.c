#include "io/reading.h"

#include <string.h>

static inline size_t row_offset(const Reading *reading)
{
    return reading->feed->base + reading->layout.records.start;
}

/* The feed makes sure of any window that it has not taken from the whole text. */
bool reading_check_window(Reading *reading)
{
    if (!reading->feed->complete || reading->checked)
        return true;
    const Source *window = &reading->feed->window;
    const char *zero = memchr(window->text, '\0', window->length);
    reading->checked = true;
    return !zero ||
           report_error(reading->context, reading_locate(reading, reading_offset(reading, zero)),
                        "a NUL character: the file is binary, or not in the encoding assumed");
}

static bool is_silent(const Reading *reading)
{
    return reading->collector && reading->collector->deputy;
}

static bool report_fault(const Reading *reading)
{
    const Records *records = &reading->layout.records;
    if (is_silent(reading))
        return false;
    report_error(reading->context,
                 reading_locate(reading, reading_offset(reading, records->fault_at)), "%s",
                 records->fault);
    if (*records->fault_at == '"')
        report_hint(reading->context, "within quotes, a quotation mark is written twice");
    return false;
}

static bool report_width(const Reading *reading)
{
    const Layout *layout = &reading->layout;
    const Records *records = &layout->records;
    if (is_silent(reading))
        return false;
    bool wide = records->filled > layout->width;
    size_t count = wide ? records->filled : records->fields.count;
    char mark[] = {'"', records->separator, '"', '\0'};
    report_error(
        reading->context,
        reading_locate(reading,
                       wide ? reading_offset(reading, records->fields.items[layout->width].text)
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

/* A fault may be no more than the end of the window, so its row is tried again in the next. */
static Step leave_window(Reading *reading)
{
    Records *records = &reading->layout.records;
    if (reading->feed->last)
        return records->fault && !report_fault(reading) ? STEP_ERROR : STEP_END;
    collector_flush(reading->collector);
    records->fault = NULL;
    return reading_skip(reading, reading_position(reading)) ? STEP_ROW : STEP_ERROR;
}

static ALWAYS_INLINE Step next_row(Reading *reading)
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

Step reading_next(Reading *reading)
{
    return next_row(reading);
}

static inline bool collect_row(Reading *reading)
{
    Collector *collector = reading->collector;
    if (!collector_add_row(collector))
        return false;
    for (uint32_t column = 0; column < reading->layout.count; column++) {
        const Field *field = reading_field(reading, column);
        size_t offset = reading_offset(reading, field->text);
        Span text = reading_text(reading, field);
        if (!(reading_unguard(reading, &text) ? collector_symbol(collector, column, text, offset)
                                              : collector_field(collector, column, text, offset)))
            return false;
    }
    return true;
}

bool reading_collect(Reading *reading, size_t most, size_t end)
{
    Step step = STEP_ROW;
    for (; most > 0 && reading_position(reading) < end && (step = next_row(reading)) == STEP_ROW;
         most--) {
        reading->last_row = row_offset(reading);
        if (!collect_row(reading))
            return false;
    }
    collector_flush(reading->collector);
    reading->ended = step == STEP_END;
    return step != STEP_ERROR;
}

bool reading_skip(Reading *reading, size_t offset)
{
    reading->layout.records.next = 0;
    return feed_advance(reading->feed, offset - reading->feed->base) &&
           reading_check_window(reading);
}
