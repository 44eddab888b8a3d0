#include "io/json_lines.h"

#include "base/unicode.h"

#include <jansson.h>
#include <limits.h>
#include <string.h>

enum {
    DECODING = JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL
};

static const char white_space[] = " \t\r\n";

typedef struct JsonReader {
    Collector *collector;
    Arena *scratch;
    const Source *source;
    size_t start, next;    /* the offsets of the current row, and of what follows it */
    json_t *row;           /* or NULL */
    const Column *columns; /* those of the options, or the keys of the first object */
    bool *seen;            /* for each column, whether some row has had it */
    Text patched, key;
} JsonReader;

bool json_lines_detect(const Source *source)
{
    size_t start = strspn(source->text, white_space);
    const char *text = source->text + start;
    if (*text != '{' && *text != '[')
        return false;
    json_error_t error;
    size_t length = MIN(source->length - start, INT_MAX);
    json_t *value =
        json_loadb(text, length, JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL, &error);
    if (!value)
        return false;
    json_decref(value);
    return strcspn(text + error.position, "\r\n") == strspn(text + error.position, " ");
}

static void drop_row(void *resource)
{
    JsonReader *reader = resource;
    json_decref(reader->row);
    reader->row = NULL;
}

static Location row_place(const JsonReader *reader)
{
    return (Location){reader->source, reader->start};
}

/* The bytes of the string, the number or the single character at `text`. */
static size_t token_length(const char *text)
{
    if (*text != '"')
        return MAX(strspn(text, "0123456789+-.eE"), 1);
    size_t length = 1;
    while (text[length] && text[length] != '"')
        length += 1 + (text[length] == '\\' && text[length + 1]);
    return length + (text[length] == '"');
}

/* Jansson refuses an integer beyond 64 bits, which here is an identifier. Copies the row with such
 * integers in quotes, and returns its length in the source. */
static size_t quote_long_integers(const char *text, Text *out)
{
    size_t at = 0;
    long depth = 0;
    text_truncate(out, 0);
    do {
        const char *token = text + at;
        size_t length = token_length(token), sign = *token == '-';
        bool quoted = length > 18 && strspn(token + sign, "0123456789") + sign == length &&
                      !number_printed(token, length, &(Number){0});
        depth += (*token == '[' || *token == '{') - (*token == ']' || *token == '}');
        text_append(out, "\"", quoted);
        text_append(out, token, length);
        text_append(out, "\"", quoted);
        at += length;
    } while (depth > 0 && text[at]);
    return at;
}

static bool parse_row(JsonReader *reader)
{
    const char *text = reader->source->text + reader->next;
    reader->start = reader->next;
    drop_row(reader);
    json_error_t error;
    reader->row =
        json_loadb(text, MIN(reader->source->length - reader->start, INT_MAX), DECODING, &error);
    size_t length = (size_t)MAX(error.position, 1);
    if (!reader->row && json_error_code(&error) == json_error_numeric_overflow) {
        length = quote_long_integers(text, &reader->patched);
        reader->row = json_loadb(reader->patched.bytes, reader->patched.length, DECODING, &error);
    }
    reader->next += length;
    if (reader->row)
        return true;
    if (!error.text[0] || json_error_code(&error) == json_error_out_of_memory)
        arena_exhausted();
    size_t fault = reader->next - 1;
    while (fault > reader->start && (reader->source->text[fault] & 0xc0) == 0x80)
        fault--;
    return report_error(reader->collector->context, (Location){reader->source, fault},
                        "this is not JSON: %s", error.text);
}

static Span string_of(const json_t *string)
{
    return (Span){json_string_value(string), json_string_length(string)};
}

/* `value` is NULL if the row lacks it. */
static bool collect_value(JsonReader *reader, uint32_t column, const json_t *value)
{
    Collector *collector = reader->collector;
    reader->seen[column] |= value != NULL;
    if (json_is_number(value)) {
        Number number = {json_is_integer(value), json_integer_value(value),
                         json_number_value(value)};
        return collector_number(collector, column, &number, reader->start);
    }
    if (json_is_array(value) || json_is_object(value)) {
        report_error(collector->context, row_place(reader),
                     "argument %u would be an %s, and a constant has no parts", column + 1,
                     json_is_array(value) ? "array" : "object");
        return report_hint(collector->context, "flatten the file, or leave this part out with "
                                               "`columns`; \"a.b\" names the key b within a");
    }
    const char *word = json_is_true(value) ? "true" : json_is_false(value) ? "false" : "";
    Span text = json_is_string(value) ? string_of(value) : (Span){word, strlen(word)};
    return collector_field(collector, column, text, reader->start);
}

static json_t *find_key(JsonReader *reader, json_t *object, const char *wanted)
{
    json_t *value = json_object_get(object, wanted);
    for (void *at = json_object_iter(object); at && !value;
         at = json_object_iter_next(object, at)) {
        const char *key = json_object_iter_key(at);
        size_t length = strlen(key);
        key = unicode_compose(&reader->key, key, &length);
        if (column_name_matches(key, length, wanted))
            value = json_object_iter_value(at);
    }
    return value;
}

/* "a.b" is a key of its own, or else the key b within a. */
static json_t *find_path(JsonReader *reader, json_t *object, const char *path)
{
    json_t *value = find_key(reader, object, path);
    for (const char *point; !value && object && (point = strchr(path, '.')); path = point + 1) {
        object = json_object_getn(object, path, (size_t)(point - path));
        value = find_key(reader, object, point + 1);
    }
    return value;
}

static bool report_width(const JsonReader *reader, size_t width)
{
    Context *context = reader->collector->context;
    report_error(context, row_place(reader), "this row has %zu value%s, not %u", width,
                 width == 1 ? "" : "s", reader->collector->rows.arity);
    return width > reader->collector->rows.arity &&
           report_hint(context, "`with columns = [...]` picks some of them");
}

/* With no `columns`, the first object's keys are the arguments. */
static bool adopt_keys(JsonReader *reader)
{
    const TableOptions *options = reader->collector->options;
    if (json_object_size(reader->row) != options->width)
        return report_width(reader, json_object_size(reader->row));
    Column *columns = NEW_ARRAY(reader->scratch, Column, options->width);
    Text names = {.arena = reader->scratch};
    void *at = json_object_iter(reader->row);
    for (uint32_t i = 0; at; i++, at = json_object_iter_next(reader->row, at)) {
        columns[i].name = text_format(reader->scratch, "%s", json_object_iter_key(at));
        text_printf(&names, "%s\"%s\"", i > 0 ? ", " : "", columns[i].name);
    }
    reader->columns = columns;
    if (options->width > 1)
        report_note(reader->collector->context, row_place(reader),
                    "the arguments are %s, in this row's order; `with columns = [...]` settles it",
                    text_string(&names));
    return true;
}

static bool collect_object(JsonReader *reader)
{
    Context *context = reader->collector->context;
    if (!reader->columns && !adopt_keys(reader))
        return false;
    size_t found = 0;
    for (uint32_t i = 0; i < reader->collector->rows.arity; i++) {
        if (!reader->columns[i].name)
            return report_error(context, row_place(reader),
                                "this row is an object, so `columns` must give its keys");
        const json_t *value = find_path(reader, reader->row, reader->columns[i].name);
        found += value != NULL;
        if (!collect_value(reader, i, value))
            return false;
    }
    if (reader->collector->options->columns || found >= json_object_size(reader->row))
        return true;
    report_error(context, row_place(reader), "this row has a key that the first does not");
    return report_hint(context, "`with columns = [...]` picks the keys to read");
}

/* A lone value is a row of one. */
static bool collect_array(JsonReader *reader)
{
    const Column *columns = reader->collector->options->columns;
    bool is_array = json_is_array(reader->row);
    size_t width = is_array ? json_array_size(reader->row) : 1;
    if (!columns && width != reader->collector->rows.arity)
        return report_width(reader, width);
    for (uint32_t i = 0; i < reader->collector->rows.arity; i++) {
        uint32_t place = columns ? columns[i].place : i;
        if (columns && columns[i].name)
            return report_error(reader->collector->context, row_place(reader),
                                "this row is not an object, so it has no key \"%s\"",
                                columns[i].name);
        if (place >= width)
            return report_error(reader->collector->context, row_place(reader),
                                "this row has no column %u", place + 1);
        if (!collect_value(reader, i, is_array ? json_array_get(reader->row, place) : reader->row))
            return false;
    }
    return true;
}

/* Moves past white space, and past `mark` too if that comes next. */
static bool accept(JsonReader *reader, char mark)
{
    const char *text = reader->source->text;
    reader->next += strspn(text + reader->next, white_space);
    if (reader->next == reader->source->length || text[reader->next] != mark)
        return false;
    reader->next += 1 + strspn(text + reader->next + 1, white_space);
    return true;
}

/* Enters the array that holds the rows, if there is one: it is empty, or starts with a row. */
static bool enter_array(JsonReader *reader)
{
    if (accept(reader, '[') && strspn(reader->source->text + reader->next, "[{]") > 0)
        return true;
    reader->next = strspn(reader->source->text, white_space);
    return false;
}

static bool check_columns_seen(const JsonReader *reader)
{
    const TableOptions *options = reader->collector->options;
    for (uint32_t i = 0; options->columns && i < options->width; i++)
        if (!reader->seen[i] && reader->collector->rows.count > 0)
            return report_error(reader->collector->context, options->columns[i].where,
                                "no row of \"%s\" has the key \"%s\"", options->path,
                                options->columns[i].name);
    return true;
}

bool json_lines_collect(Collector *collector, Arena *scratch)
{
    JsonReader *reader = NEW(scratch, JsonReader);
    *reader = (JsonReader){collector,
                           scratch,
                           &collector->feed->window,
                           .columns = collector->options->columns,
                           .seen = NEW_ARRAY(scratch, bool, collector->rows.arity),
                           .patched.arena = scratch,
                           .key.arena = scratch};
    arena_defer(scratch, drop_row, reader);
    bool enclosed = enter_array(reader);
    while (reader->next < reader->source->length) {
        if (enclosed && accept(reader, ']')) {
            enclosed = false;
            continue;
        }
        if (!parse_row(reader) || !collector_add_row(collector) ||
            !(json_is_object(reader->row) ? collect_object(reader) : collect_array(reader)))
            return false;
        accept(reader, ',');
    }
    if (enclosed)
        return report_error(collector->context, (Location){reader->source, reader->next},
                            "the file ends within an array");
    return check_columns_seen(reader);
}

void json_lines_write_string(Text *out, const char *text, size_t length)
{
    static const char specials[] = "\"\\\n\r\t", letters[] = "\"\\nrt";
    size_t start = 0;
    text_putc(out, '"');
    for (size_t i = 0; i < length; i++) {
        unsigned char byte = (unsigned char)text[i];
        if (byte >= ' ' && byte != '"' && byte != '\\' && byte != 0x7f)
            continue;
        text_append(out, text + start, i - start);
        start = i + 1;
        const char *special = memchr(specials, byte, sizeof specials - 1);
        if (special)
            text_printf(out, "\\%c", letters[special - specials]);
        else
            text_printf(out, "\\u%04X", byte);
    }
    text_append(out, text + start, length - start);
    text_putc(out, '"');
}
