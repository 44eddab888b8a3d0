#include "io/collector.h"

#include "base/unicode.h"

#include <string.h>

enum { BATCH = 256 };

Collector *collector_new(Context *context, Arena *arena, Arena *scratch, Feed *feed,
                         const TableOptions *options)
{
    Collector *collector = NEW(scratch, Collector);
    collector->context = context;
    collector->arena = arena;
    collector->feed = feed;
    collector->options = options;
    collector->rows.arity = options->width;
    collector->tallies = NEW_ARRAY(scratch, Tally, options->width);
    for (uint32_t i = 0; options->types && i < options->width; i++)
        collector->tallies[i].type = options->types[i];
    if (options->triples)
        collector->tallies[1].type = COLUMN_SYMBOL;
    collector->composed.arena = collector->scratch = scratch;
    collector->copies = arena_new(scratch);
    return collector;
}

bool collector_add_row(Collector *collector)
{
    Rows *rows = &collector->rows;
    if (rows->count == rows->capacity)
        rows_reserve(collector->arena, rows, rows->count + 1);
    return ++rows->count % 8192 != 0 || collector->deputy ||
           context_proceed(collector->context, collector->options->where);
}

static void intern_waiting(Collector *collector)
{
    Value values[BATCH];
    for (size_t done = 0; done < collector->waiting.count; done += BATCH) {
        size_t count = MIN(collector->waiting.count - done, BATCH);
        values_of_constants(collector->context->symbols, collector->waiting.items + done, count,
                            values);
        for (size_t i = 0; i < count; i++)
            collector->rows.cells[collector->cells[done + i]] = values[i];
    }
    collector->waiting.count = collector->strangers = 0;
    arena_clear(collector->copies);
}

static void find_waiting(Collector *deputy)
{
    Value values[BATCH];
    Constant *constants = deputy->waiting.items;
    size_t first = deputy->strangers, kept = first;
    if (first == deputy->waiting.count)
        return;
    values_find(deputy->context->symbols, constants + first, deputy->waiting.count - first, values);
    for (size_t i = first; i < deputy->waiting.count; i++) {
        deputy->rows.cells[deputy->cells[i]] = values[i - first];
        if (values[i - first] == NO_VALUE) {
            constants[kept] = constants[i];
            deputy->cells[kept++] = deputy->cells[i];
        }
    }
    deputy->waiting.count = deputy->strangers = kept;
}

void collector_flush(Collector *collector)
{
    (collector->deputy ? find_waiting : intern_waiting)(collector);
}

static inline size_t cell_index(const Collector *collector, uint32_t column)
{
    return (collector->rows.count - 1) * collector->rows.arity + column;
}

static inline bool lies_in(const Source *source, const char *text)
{
    return (uintptr_t)text - (uintptr_t)source->text < source->length;
}

static void make_waiting_room(Collector *collector)
{
    size_t capacity = collector->waiting.capacity;
    vec_reserve(collector->scratch, &collector->waiting, capacity + BATCH);
    collector->cells = arena_resize(collector->scratch, collector->cells, capacity * sizeof(size_t),
                                    collector->waiting.capacity * sizeof(size_t));
}

static inline void put_constant(Collector *collector, uint32_t column, Constant constant)
{
    if (collector->waiting.count == collector->waiting.capacity)
        make_waiting_room(collector);
    collector->cells[collector->waiting.count] = cell_index(collector, column);
    collector->waiting.items[collector->waiting.count++] = constant;
    if (collector->waiting.count - collector->strangers == BATCH)
        collector_flush(collector);
}

/* A text in normal form that lasts until it is interned. */
static Span make_lasting(Collector *collector, Span text)
{
    text.bytes = unicode_compose(&collector->composed, text.bytes, &text.length);
    if (!lies_in(&collector->feed->window, text.bytes))
        text.bytes = arena_string(collector->copies, text.bytes, text.length);
    return text;
}

static ALWAYS_INLINE void put_symbol(Collector *collector, uint32_t column, Span text)
{
    if (!collector->feed->ascii || !lies_in(&collector->feed->window, text.bytes))
        text = make_lasting(collector, text);
    put_constant(collector, column, constant_of_text(text.bytes, text.length));
}

static bool report_mistyped(const Collector *collector, uint32_t column, size_t offset)
{
    bool whole = collector->tallies[column].type == COLUMN_INTEGER;
    return !collector->deputy &&
           report_error(collector->context, feed_locate(collector->feed, offset),
                        "`types` asks for %s as argument %u, and this is not one",
                        whole ? "a 64-bit integer" : "a number", column + 1);
}

static inline bool put_number(Collector *collector, uint32_t column, const Number *number,
                              size_t offset)
{
    Constant constant = number_constant(number);
    if (collector->tallies[column].type == COLUMN_INTEGER && constant.kind != VALUE_INTEGER)
        return report_mistyped(collector, column, offset);
    collector->tallies[column].numbers++;
    if (constant_is_small(constant))
        collector->rows.cells[cell_index(collector, column)] = small_value(constant.integer);
    else
        put_constant(collector, column, constant);
    return true;
}

bool collector_number(Collector *collector, uint32_t column, const Number *number, size_t offset)
{
    if (collector->tallies[column].type != COLUMN_SYMBOL)
        return put_number(collector, column, number, offset);
    Symbols *symbols = collector->context->symbols;
    Text text = {.arena = collector->copies};
    number_write(&text, symbols, number_value(symbols, number));
    put_constant(collector, column, constant_of_text(text.bytes, text.length));
    return true;
}

static bool read_number(Collector *collector, ColumnType type, Span text, size_t offset,
                        Number *number)
{
    if (collector->decimal_commas && number_continental(text.bytes, text.length, number)) {
        if (collector->options->decimal == ',')
            return true;
        if (memchr(text.bytes, ',', text.length)) {
            sight(&collector->commas, offset);
            return true;
        }
        if (memchr(text.bytes, '.', text.length))
            sight(&collector->points, offset);
    } else if (collector->decimal_commas && number_printed(text.bytes, text.length, number)) {
        collector->plain_points = true;
    }
    return type == COLUMN_AUTO ? number_printed(text.bytes, text.length, number)
                               : number_loose(text.bytes, text.length, number);
}

static void tally_symbol(Tally *tally, Span text, size_t offset)
{
    size_t digits = 0, marks = 0;
    for (size_t i = 0; i < text.length; i++) {
        digits += is_digit(text.bytes[i]);
        marks += strchr("+-.,'%eE \u00a0\u202f", text.bytes[i]) != NULL;
    }
    if (digits < text.length)
        sight(&tally->words, offset);
    if (digits == 0 || marks == 0 || digits + marks < text.length)
        return;
    sight(&tally->lookalikes, offset);
    if (memchr(text.bytes, ',', text.length))
        sight(&tally->with_commas, offset);
}

static inline bool may_start_number(char byte)
{
    return is_digit(byte) || byte == '-' || byte == '+' || byte == '.';
}

static __attribute__((noinline)) bool put_field(Collector *collector, uint32_t column, Span text,
                                                size_t offset)
{
    Tally *tally = &collector->tallies[column];
    if (text.length == 0) {
        if (collector->options->triples && column == 1)
            return !collector->deputy &&
                   report_error(collector->context, feed_locate(collector->feed, offset),
                                "this triple has no relation");
        tally->empties++;
        sight(&collector->empties, offset);
    } else if (tally->type != COLUMN_SYMBOL) {
        Number number;
        if (read_number(collector, tally->type, text, offset, &number))
            return put_number(collector, column, &number, offset);
        if (tally->type != COLUMN_AUTO)
            return report_mistyped(collector, column, offset);
        tally_symbol(tally, text, offset);
    }
    put_symbol(collector, column, text);
    return true;
}

/* A natural number that needs no interning, or NO_VALUE. */
static inline Value small_natural(Span text)
{
    if (text.length > 9 || (text.bytes[0] == '0' && text.length > 1))
        return NO_VALUE;
    uint32_t sum = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (!is_digit(text.bytes[i]))
            return NO_VALUE;
        sum = sum * 10 + (uint32_t)(text.bytes[i] - '0');
    }
    return small_value(sum);
}

/* Words and small numbers, of which large files consist, take a short cut. */
bool collector_field(Collector *collector, uint32_t column, Span text, size_t offset)
{
    Tally *tally = &collector->tallies[column];
    if (text.length == 0 || tally->type != COLUMN_AUTO)
        return put_field(collector, column, text, offset);
    if (!may_start_number(text.bytes[0])) {
        sight(&tally->words, offset);
        put_symbol(collector, column, text);
        return true;
    }
    Value natural = small_natural(text);
    if (natural == NO_VALUE)
        return put_field(collector, column, text, offset);
    tally->numbers++;
    collector->rows.cells[cell_index(collector, column)] = natural;
    return true;
}

bool collector_symbol(Collector *collector, uint32_t column, Span text, size_t offset)
{
    if (collector->tallies[column].type != COLUMN_AUTO)
        return collector_field(collector, column, text, offset);
    put_symbol(collector, column, text);
    return true;
}

static Location place_of(const Collector *collector, const Sighting *sighting)
{
    return feed_locate(collector->feed, sighting->offset);
}

static void note_mixed_column(const Collector *collector, uint32_t column)
{
    const Tally *tally = &collector->tallies[column];
    if (tally->with_commas.count > 0 && !collector->options->decimal &&
        tally->lookalikes.count == tally->words.count) {
        report_note(collector->context, place_of(collector, &tally->with_commas),
                    "a number with this comma is read as a symbol; if the comma is a decimal "
                    "point, say `with decimal = \",\"`");
        return;
    }
    const Sighting *odd = tally->lookalikes.count > 0 ? &tally->lookalikes : &tally->words;
    if (collector->options->triples || tally->numbers == 0 || odd->count == 0 ||
        (odd == &tally->words && tally->numbers < 2 * odd->count))
        return;
    report_note(collector->context, place_of(collector, odd),
                "this is not written as a number, so it is a symbol, though argument %u is a "
                "number in %zu of %zu rows; `with types = [...]` sets each column's type",
                column + 1, tally->numbers, collector->rows.count);
}

static bool check_decimal_mark(const Collector *collector)
{
    Context *context = collector->context;
    if (collector->commas.count > 0 && collector->points.count > 0) {
        report_error(context, place_of(collector, &collector->points),
                     "other numbers in this file have decimal commas, so this point may mark "
                     "either thousands or a fraction");
        return report_hint(context, "say `with decimal = \",\"` or `with decimal = \".\"`");
    }
    if (collector->commas.count > 0)
        report_note(context, place_of(collector, &collector->commas),
                    "the comma in this number is read as a decimal point; "
                    "`with decimal = \".\"` keeps such fields as symbols");
    else if (collector->points.count > 0 && !collector->plain_points)
        report_note(context, place_of(collector, &collector->points),
                    "this point is read as a decimal point; if it marks thousands, say "
                    "`with decimal = \",\"`");
    return true;
}

bool collector_finish(Collector *collector)
{
    collector_flush(collector);
    if (!check_decimal_mark(collector))
        return false;
    if (collector->empties.count > 0)
        report_note(collector->context, place_of(collector, &collector->empties),
                    "an empty cell is read as the symbol '' (%zu in this file)",
                    collector->empties.count);
    for (uint32_t i = 0; i < collector->rows.arity; i++)
        note_mixed_column(collector, i);
    return true;
}

Collector *collector_deputy(const Collector *collector, Arena *arena, Feed *feed)
{
    Collector *deputy = collector_new(collector->context, arena, arena, feed, collector->options);
    deputy->decimal_commas = collector->decimal_commas;
    deputy->deputy = true;
    return deputy;
}

void collector_reset(Collector *deputy)
{
    for (uint32_t i = 0; i < deputy->rows.arity; i++)
        deputy->tallies[i] = (Tally){.type = deputy->tallies[i].type};
    deputy->empties = deputy->commas = deputy->points = (Sighting){0};
    deputy->plain_points = false;
    deputy->rows.count = deputy->waiting.count = deputy->strangers = 0;
    arena_clear(deputy->copies);
}

void collector_debrief(Collector *collector, Collector *deputy)
{
    intern_waiting(deputy);
    for (uint32_t i = 0; i < collector->rows.arity; i++) {
        Tally *tally = &collector->tallies[i], more = deputy->tallies[i];
        tally->numbers += more.numbers;
        tally->empties += more.empties;
        sight_all(&tally->words, more.words);
        sight_all(&tally->lookalikes, more.lookalikes);
        sight_all(&tally->with_commas, more.with_commas);
    }
    sight_all(&collector->empties, deputy->empties);
    sight_all(&collector->commas, deputy->commas);
    sight_all(&collector->points, deputy->points);
    collector->plain_points |= deputy->plain_points;
}
