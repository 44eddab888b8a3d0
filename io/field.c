#include "io/field.h"

#include "io/number.h"

#include <string.h>

bool field_needs_guard(const char *text, size_t length)
{
    size_t at = 0;
    while (at < length && text[at] == '\'')
        at++;
    return at < length && text[at] && strchr("=+-@\t\r", text[at]);
}

static bool has_space_at_edge(const char *text, size_t length)
{
    return length > 0 && (text[0] == ' ' || text[length - 1] == ' ');
}

/* Any usual separator is quoted, lest a reader take it for that of the file. */
static bool needs_quotes(const char *text, size_t length, char separator)
{
    for (size_t i = 0; i < length; i++) {
        char byte = text[i];
        if ((unsigned char)byte < ' ' || byte == separator || byte == '"' || byte == ',' ||
            byte == ';' || byte == '|')
            return true;
    }
    return length == 0 || has_space_at_edge(text, length);
}

static void write_csv(Text *out, const char *text, size_t length, char separator)
{
    bool quoted = needs_quotes(text, length, separator);
    if (quoted)
        text_putc(out, '"');
    if (field_needs_guard(text, length))
        text_putc(out, '\'');
    for (const char *quote; quoted && (quote = memchr(text, '"', length));) {
        size_t part = (size_t)(quote - text) + 1;
        text_append(out, text, part);
        text_putc(out, '"');
        text += part;
        length -= part;
    }
    text_append(out, text, length);
    if (quoted)
        text_putc(out, '"');
}

static void write_tsv(Text *out, const char *text, size_t length)
{
    static const char *const escapes[' '] = {
        ['\0'] = "\\0", ['\t'] = "\\t", ['\n'] = "\\n", ['\r'] = "\\r"};
    size_t start = 0;
    for (size_t i = 0; i < length; i++) {
        unsigned char byte = (unsigned char)text[i];
        if (byte < ' ' && escapes[byte]) {
            text_append(out, text + start, i - start);
            text_puts(out, escapes[byte]);
            start = i + 1;
        }
    }
    text_append(out, text + start, length - start);
}

void field_write_text(Text *out, const char *text, size_t length, char separator)
{
    if (separator == '\t')
        write_tsv(out, text, length);
    else
        write_csv(out, text, length, separator);
}

void field_write_value(Text *out, const Symbols *symbols, Value value, char separator)
{
    if (value_kind(symbols, value) == VALUE_SYMBOL)
        field_write_text(out, value_text(symbols, value), value_length(symbols, value), separator);
    else
        number_write(out, symbols, value);
}

const char *field_obstacle(const char *text, size_t length, char separator)
{
    if (memchr(text, '\0', length))
        return "holds a NUL";
    if (separator != '\t')
        return NULL;
    if (memchr(text, '\t', length))
        return "holds a tab";
    if (memchr(text, '\n', length) || memchr(text, '\r', length))
        return "holds a line end";
    return has_space_at_edge(text, length) ? "starts or ends with a space" : NULL;
}
