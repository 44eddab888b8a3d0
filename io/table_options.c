#include "io/table_options.h"

#include "io/file.h"
#include "io/records.h"

#include <string.h>
#include <utf8proc.h>

static TableFormat format_of_name(const char *path)
{
    static const char *const extensions[] = {
        [TABLE_CSV] = "csv",     [TABLE_TSV] = "tsv tab", [TABLE_JSON] = "jsonl ndjson json",
        [TABLE_NTRIPLES] = "nt", [TABLE_TURTLE] = "ttl",  [TABLE_FACTS] = "dlp pl lp"};
    for (TableFormat format = TABLE_CSV; format <= TABLE_FACTS; format++)
        if (file_has_extension(path, extensions[format]))
            return format;
    return TABLE_UNKNOWN;
}

static bool read_format(Context *context, const Options *options, TableOptions *table)
{
    int word = (int)format_of_name(table->path) - TABLE_CSV;
    if (!option_word(context, options, "format", "csv tsv jsonl ntriples turtle dlp", &word))
        return false;
    table->format = (TableFormat)(word + TABLE_CSV);
    return true;
}

static bool read_header(Context *context, const Options *options, TableOptions *table)
{
    bool present = false;
    if (!option_flag(context, options, "header", &present))
        return false;
    if (option_find(options, "header"))
        table->header = present ? HEADER_PRESENT : HEADER_ABSENT;
    return true;
}

/* The character that `text` is or names, or 0. */
static char mark_of(const char *text)
{
    static const char *const names[] = {"\ttab",  ",comma", ";semicolon",
                                        " space", "|bar",   ".point"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(text, names[i] + 1) == 0)
            return names[i][0];
    return (char)(strlen(text) == 1 ? text[0] : 0);
}

static bool read_marks(Context *context, const Options *options, TableOptions *table)
{
    const char *separator = NULL, *decimal = NULL;
    if (!option_text(context, options, "separator", &separator) ||
        !option_text(context, options, "decimal", &decimal))
        return false;
    table->separator = mark_of(separator ? separator : "");
    if (separator && !records_can_separate(table->separator))
        return report_error(context, option_find(options, "separator")->value.where,
                            "separator must be tab, space, or one punctuation mark such as \";\"");
    table->decimal = mark_of(decimal ? decimal : "");
    if (decimal && table->decimal != '.' && table->decimal != ',')
        return report_error(context, option_find(options, "decimal")->value.where,
                            "decimal must be \".\" or \",\"");
    return true;
}

/* A lone value is a list of one. */
static const Term *items_of(const Option *option, uint32_t *count)
{
    bool is_list = option->value.kind == TERM_LIST;
    *count = is_list ? option->value.count : 1;
    return is_list ? option->value.args : &option->value;
}

static bool check_count(Context *context, const Option *option, uint32_t count, uint32_t wanted)
{
    if (count == wanted && count > 0)
        return true;
    return report_error(context, option->value.where,
                        "%s must list %u, one for each argument, not %u", option->key,
                        MAX(wanted, 1), count);
}

static bool read_column(Context *context, const Term *term, Column *column)
{
    *column = (Column){.where = term->where};
    if (term->kind == TERM_CONSTANT) {
        ValueKind kind = value_kind(context->symbols, term->value);
        if (kind == VALUE_SYMBOL) {
            column->name = value_text(context->symbols, term->value);
            return true;
        }
        int64_t place = kind == VALUE_INTEGER ? value_integer(context->symbols, term->value) : 0;
        column->place = (uint32_t)(place - (place > 0));
        if (place >= 1 && place <= MAX_FIELDS)
            return true;
    }
    return report_error(context, term->where, "a column is a name, or a place counted from 1");
}

static bool read_columns(Context *context, Arena *arena, const Option *option, TableOptions *table)
{
    uint32_t count;
    const Term *items = items_of(option, &count);
    if (table->width == 0)
        table->width = count;
    if (!check_count(context, option, count, table->width))
        return false;
    table->columns = NEW_ARRAY(arena, Column, count);
    for (uint32_t i = 0; i < count; i++)
        if (!read_column(context, &items[i], &table->columns[i]))
            return false;
    return true;
}

static bool read_types(Context *context, Arena *arena, const Option *option, TableOptions *table)
{
    static const ColumnType meanings[] = {COLUMN_AUTO,    COLUMN_SYMBOL,  COLUMN_NUMBER,
                                          COLUMN_INTEGER, COLUMN_INTEGER, COLUMN_NUMBER};
    uint32_t count;
    const Term *items = items_of(option, &count);
    bool is_list = option->value.kind == TERM_LIST;
    if (is_list && !check_count(context, option, count, table->width))
        return false;
    table->types = NEW_ARRAY(arena, ColumnType, table->width);
    for (uint32_t i = 0; i < table->width; i++) {
        Option item = {option->key, items[is_list ? i : 0], option->where};
        int word = 0;
        if (!option_word(context, &(Options){&item, 1}, item.key,
                         "auto symbol number integer int float", &word))
            return false;
        table->types[i] = meanings[word];
    }
    return true;
}

bool table_options_read(Context *context, Arena *arena, const Options *options, TableOptions *table)
{
    const Option *columns = option_find(options, "columns"), *types = option_find(options, "types");
    return read_format(context, options, table) && read_header(context, options, table) &&
           read_marks(context, options, table) &&
           option_count(context, options, "skip", 0, INT32_MAX, &table->skip) &&
           option_text(context, options, "encoding", &table->encoding) &&
           (!columns || read_columns(context, arena, columns, table)) &&
           (!types || read_types(context, arena, types, table));
}

/* Takes the next character of a name, as it is compared. */
static int32_t take_folded(const char **at, const char *end)
{
    utf8proc_int32_t code;
    utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)*at, end - *at, &code);
    *at += MAX(size, 1);
    return code == '_' || code == '-' ? ' ' : utf8proc_tolower(utf8proc_toupper(MAX(code, 0)));
}

bool column_name_matches(const char *name, size_t length, const char *wanted)
{
    const char *name_end = name + length, *wanted_end = wanted + strlen(wanted);
    while (name < name_end && wanted < wanted_end)
        if (take_folded(&name, name_end) != take_folded(&wanted, wanted_end))
            return false;
    return name == name_end && wanted == wanted_end;
}
