#include "io/table_writer.h"

#include "io/field.h"
#include "io/file.h"
#include "io/json_lines.h"
#include "io/layout.h"
#include "io/rdf.h"
#include "parser/print.h"

#include <string.h>
#include <strings.h>

enum { SPILL_SIZE = 1 << 16 };

typedef struct Writer {
    Context *context;
    Arena *arena;
    const TableOptions *options;
    const Rows *rows;
    const uint32_t *order;
    const double *scores;
    OutputFile *file;
    Text text;
    const char *format; /* its name */
    char separator;
    char style;     /* the separator that io/field.h is told of */
    bool enclosed;  /* the rows are the items of a JSON array */
    bool started;   /* some text has gone to the file */
    size_t leader;  /* the row that is written first */
    size_t misread; /* symbols that will be read as numbers, ... */
    Value specimen; /* ... and the first of them */
} Writer;

static size_t index_at(const Writer *writer, size_t rank)
{
    size_t place = rank == 0 ? writer->leader : rank - (rank <= writer->leader);
    return writer->order ? writer->order[place] : place;
}

static bool is_symbol(const Writer *writer, Value value)
{
    return value_kind(writer->context->symbols, value) == VALUE_SYMBOL;
}

static Span text_of(const Writer *writer, Value symbol)
{
    const Symbols *symbols = writer->context->symbols;
    return (Span){value_text(symbols, symbol), value_length(symbols, symbol)};
}

static const char *label(const Writer *writer, Value value)
{
    Text text = {.arena = writer->arena};
    print_value(&text, writer->context->symbols, value);
    return text.bytes;
}

static bool refuse(const Writer *writer, const char *what, const char *why)
{
    report_error(writer->context, writer->options->where, "%s cannot hold %s, which %s",
                 writer->format, what, why);
    return report_hint(writer->context, "nothing was saved; a .dlp file holds any fact");
}

static void count_misread(Writer *writer, Value symbol, bool commas)
{
    Span text = text_of(writer, symbol);
    Number number;
    if ((number_printed(text.bytes, text.length, &number) ||
         (commas && number_continental(text.bytes, text.length, &number))) &&
        writer->misread++ == 0)
        writer->specimen = symbol;
}

/* CSV and TSV */

static void mend_point(Writer *writer, size_t start)
{
    char *point = strchr(writer->text.bytes + start, '.');
    if (point && writer->options->decimal == ',')
        *point = ',';
}

static bool write_field(Writer *writer, Value value)
{
    size_t start = writer->text.length;
    field_write_value(&writer->text, writer->context->symbols, value, writer->style);
    if (!is_symbol(writer, value)) {
        mend_point(writer, start);
        return true;
    }
    Span text = text_of(writer, value);
    const char *obstacle = field_obstacle(text.bytes, text.length, writer->style);
    if (obstacle)
        return refuse(writer, label(writer, value), obstacle);
    if (writer->style == '\t' || !field_needs_guard(text.bytes, text.length))
        count_misread(writer, value, writer->separator == ';' || writer->options->decimal == ',');
    return true;
}

static bool write_delimited(Writer *writer, const Value *row, const double *score)
{
    Text *text = &writer->text;
    size_t start = text->length;
    for (uint32_t i = 0; i < writer->rows->arity; i++) {
        if (i > 0)
            text_putc(text, writer->separator);
        if (!write_field(writer, row[i]))
            return false;
    }
    if (score) {
        text_putc(text, writer->separator);
        start = text->length;
        text_real(text, *score);
        mend_point(writer, start);
    } else if (text->length - start < writer->rows->arity) {
        return refuse(writer, "a row of empty symbols", "would be a blank line");
    }
    text_putc(text, '\n');
    return true;
}

static bool occurs(const Writer *writer, const char *name)
{
    Value symbol = value_of_string(writer->context->symbols, name);
    for (size_t i = 0; i < writer->rows->count * writer->rows->arity; i++)
        if (writer->rows->cells[i] == symbol)
            return true;
    return false;
}

/* A name that recurs in the rows would make the header look like one of them. */
static const char *unused_name(const Writer *writer, const char *name)
{
    while (occurs(writer, name))
        name = text_format(writer->arena, "%s_", name);
    return name;
}

static const char *column_name(const Writer *writer, uint32_t column)
{
    static const char *const parts[] = {"head", "relation", "tail"};
    const TableOptions *options = writer->options;
    if (column == writer->rows->arity)
        return unused_name(writer, "score");
    if (options->columns)
        return options->columns[column].name;
    return options->triples ? parts[column]
                            : unused_name(writer, text_format(writer->arena, "arg%u", column + 1));
}

static bool write_header(Writer *writer)
{
    for (uint32_t i = 0; i < writer->rows->arity + (writer->scores != NULL); i++) {
        const char *name = column_name(writer, i);
        const char *obstacle = field_obstacle(name, strlen(name), writer->style);
        if (obstacle)
            return refuse(writer, "the name of a column", obstacle);
        if (i > 0)
            text_putc(&writer->text, writer->separator);
        field_write_text(&writer->text, name, strlen(name), writer->style);
    }
    text_putc(&writer->text, '\n');
    return true;
}

static bool is_triple_header(const Writer *writer, const Value *row)
{
    unsigned roles = 0;
    for (uint32_t i = 0; i < 3 && is_symbol(writer, row[i]); i++) {
        Span text = text_of(writer, row[i]);
        uint32_t role = layout_triple_role(text.bytes, text.length);
        roles |= role == NONE ? 0 : 1U << role;
    }
    return roles == 7;
}

static bool wants_header(const Writer *writer)
{
    const TableOptions *options = writer->options;
    if (options->header != HEADER_DETECT)
        return options->header == HEADER_PRESENT;
    return options->format == TABLE_CSV || options->columns ||
           (options->triples && writer->rows->count > 0 &&
            is_triple_header(writer, rows_at(writer->rows, index_at(writer, 0))));
}

/* The first row with a number in a column that, below the top row, has only numbers and gaps. */
static size_t first_of_numbers(const Writer *writer, uint32_t column)
{
    size_t first = 0;
    for (size_t rank = 1; rank < writer->rows->count; rank++) {
        Value value = rows_at(writer->rows, index_at(writer, rank))[column];
        if (!is_symbol(writer, value))
            first = first ? first : rank;
        else if (text_of(writer, value).length > 0)
            return 0;
    }
    return first;
}

/* A row of words above a column of numbers reads as a header, so a row with a number goes first. */
static size_t choose_leader(const Writer *writer)
{
    if (writer->rows->count == 0 || writer->scores || writer->options->triples)
        return 0;
    const Value *top = rows_at(writer->rows, index_at(writer, 0));
    for (uint32_t i = 0; i < writer->rows->arity; i++)
        if (!is_symbol(writer, top[i]))
            return 0;
    size_t leader = 0;
    for (uint32_t i = 0; i < writer->rows->arity && leader == 0; i++)
        leader = first_of_numbers(writer, i);
    return leader;
}

/* Whether the first symbols would be taken for the mark of another format or encoding. */
static bool starts_misleadingly(const Writer *writer)
{
    const Source start = {"", text_string(&writer->text), writer->text.length};
    return !strncasecmp(start.text + (start.text[0] == '"'), "sep=", 4) ||
           encoding_has_signature(start.text, start.length) ||
           (writer->options->format == TABLE_UNKNOWN &&
            (json_lines_detect(&start) || rdf_detect(&start)));
}

static bool start_delimited(Writer *writer)
{
    const TableOptions *options = writer->options;
    bool csv = options->format == TABLE_CSV;
    writer->separator = (char)(!csv ? '\t' : options->decimal == ',' ? ';' : ',');
    if (options->separator)
        writer->separator = options->separator;
    writer->style = (char)(csv && writer->separator == '\t' ? ',' : writer->separator);
    writer->format = writer->style == '\t' ? "TSV" : "CSV";
    if (writer->separator == options->decimal)
        return report_error(writer->context, options->where,
                            "a comma cannot be both the separator and the decimal mark");
    if (wants_header(writer))
        return write_header(writer);
    writer->leader = options->header == HEADER_DETECT ? choose_leader(writer) : 0;
    return true;
}

/* JSON Lines */

static void write_json_key(Writer *writer, uint32_t column)
{
    const Column *columns = writer->options->columns;
    if (column > 0)
        text_puts(&writer->text, ", ");
    if (columns) {
        const char *name = column < writer->rows->arity ? columns[column].name : "score";
        json_lines_write_string(&writer->text, name, strlen(name));
        text_puts(&writer->text, ": ");
    }
}

static bool write_json(Writer *writer, const Value *row, const double *score)
{
    Text *text = &writer->text;
    bool is_object = writer->options->columns != NULL;
    text_putc(text, is_object ? '{' : '[');
    for (uint32_t i = 0; i < writer->rows->arity; i++) {
        write_json_key(writer, i);
        if (is_symbol(writer, row[i])) {
            Span symbol = text_of(writer, row[i]);
            json_lines_write_string(text, symbol.bytes, symbol.length);
            count_misread(writer, row[i], false);
        } else {
            number_write(text, writer->context->symbols, row[i]);
        }
    }
    if (score) {
        write_json_key(writer, writer->rows->arity);
        text_real(text, *score);
    }
    text_putc(text, is_object ? '}' : ']');
    bool last = row == rows_at(writer->rows, index_at(writer, writer->rows->count - 1));
    text_puts(text, writer->enclosed && !last ? ",\n" : "\n");
    return true;
}

/* N-Triples, which is Turtle too */

static bool write_triple(Writer *writer, const Value *row, const double *score)
{
    const Symbols *symbols = writer->context->symbols;
    if (score)
        return refuse(writer, "a score", "these facts have");
    for (uint32_t i = 0; i < 3; i++) {
        const char *obstacle = rdf_obstacle(symbols, row[i], i);
        if (obstacle)
            return refuse(writer, label(writer, row[i]), obstacle);
        rdf_write_value(&writer->text, symbols, row[i]);
        text_putc(&writer->text, ' ');
    }
    text_puts(&writer->text, ".\n");
    return true;
}

typedef bool RowWriter(Writer *writer, const Value *row, const double *score);

/* NULL on failure. */
static RowWriter *start(Writer *writer)
{
    const TableOptions *options = writer->options;
    if (options->format == TABLE_JSON) {
        writer->format = "JSON";
        writer->enclosed = file_has_extension(options->path, "json");
        text_puts(&writer->text, writer->enclosed ? "[\n" : "");
        return write_json;
    }
    if (options->format != TABLE_NTRIPLES && options->format != TABLE_TURTLE)
        return start_delimited(writer) ? write_delimited : NULL;
    writer->format = "RDF";
    if (writer->rows->arity == 3)
        return write_triple;
    refuse(writer, "this relation", "is neither pairs nor triples");
    return NULL;
}

static bool spill(Writer *writer)
{
    if (!writer->started && writer->separator && starts_misleadingly(writer))
        file_write(writer->file, text_format(writer->arena, "sep=%c\n", writer->separator), 6);
    writer->started = true;
    file_write(writer->file, writer->text.bytes, writer->text.length);
    text_truncate(&writer->text, 0);
    return context_proceed(writer->context, writer->options->where);
}

static bool check_names(Context *context, const TableOptions *options)
{
    for (uint32_t i = 0; options->columns && i < options->width; i++) {
        const Column *column = &options->columns[i];
        if (!column->name)
            return report_error(context, column->where, "a column to save needs a name");
        for (const Column *earlier = options->columns; earlier < column; earlier++)
            if (strcmp(earlier->name, column->name) == 0)
                return report_error(context, column->where, "two columns have this name");
    }
    return true;
}

static void warn_of_misread(const Writer *writer)
{
    report_warning(writer->context, writer->options->where,
                   "%s cannot tell the symbol %s from a number (%zu such in all)", writer->format,
                   label(writer, writer->specimen), writer->misread);
    report_hint(writer->context, "load the file `with types = [...]`, or save it as .dlp");
}

bool table_write(Context *context, Arena *scratch, const TableOptions *options, const Rows *rows,
                 const uint32_t *order, const double *scores)
{
    Writer writer = {context, scratch, options, rows, order, scores, .text.arena = scratch};
    RowWriter *write_row = check_names(context, options) ? start(&writer) : NULL;
    writer.file = write_row ? file_create(context, scratch, options->path, options->where) : NULL;
    if (!writer.file)
        return false;
    for (size_t rank = 0; rank < rows->count; rank++) {
        size_t index = index_at(&writer, rank);
        if (!write_row(&writer, rows_at(rows, index), scores ? &scores[index] : NULL) ||
            (writer.text.length >= SPILL_SIZE && !spill(&writer)))
            return false;
    }
    text_puts(&writer.text, writer.enclosed ? "]\n" : "");
    if (!spill(&writer))
        return false;
    if (writer.misread > 0)
        warn_of_misread(&writer);
    return file_commit(writer.file);
}
