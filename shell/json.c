#include "shell/json.h"

#include "parser/print.h"

#include <math.h>
#include <string.h>

static void separate(Text *out)
{
    if (out->length > 0 && !strchr("{[ \n", out->bytes[out->length - 1]))
        text_append(out, ", ", 2);
}

/* The code of the control character at `at`, or -1. DEL and C1 are among them, as terminals obey
 * those too. */
static int control_at(const unsigned char *at, const unsigned char *end)
{
    if (*at < 0x20 || *at == 0x7f)
        return *at;
    return *at == 0xc2 && at + 1 < end && at[1] < 0xa0 ? at[1] : -1;
}

static void quote(Text *out, const char *text, size_t length)
{
    const unsigned char *at = (const unsigned char *)text, *end = at + length, *plain = at;
    separate(out);
    text_putc(out, '"');
    for (; at < end; at++) {
        int control = control_at(at, end);
        if (control < 0 && *at != '"' && *at != '\\')
            continue;
        text_append(out, (const char *)plain, (size_t)(at - plain));
        if (control < 0)
            text_printf(out, "\\%c", *at);
        else if (control == '\n' || control == '\t')
            text_puts(out, control == '\n' ? "\\n" : "\\t");
        else
            text_printf(out, "\\u%04x", control);
        at += control >= 0x80;
        plain = at + 1;
    }
    text_append(out, (const char *)plain, (size_t)(end - plain));
    text_putc(out, '"');
}

void json_open(Text *out, char bracket)
{
    separate(out);
    text_putc(out, bracket);
}

void json_close(Text *out, char bracket)
{
    text_putc(out, bracket);
}

void json_key(Text *out, const char *key)
{
    json_string(out, key);
    text_append(out, ": ", 2);
}

void json_string(Text *out, const char *string)
{
    quote(out, string, strlen(string));
}

void json_number(Text *out, double number)
{
    separate(out);
    if (isfinite(number))
        text_real(out, number);
    else
        text_puts(out, "null");
}

void json_flag(Text *out, bool flag)
{
    separate(out);
    text_puts(out, flag ? "true" : "false");
}

void json_value(Text *out, const Symbols *symbols, Value value)
{
    if (value_kind(symbols, value) == VALUE_SYMBOL) {
        quote(out, value_text(symbols, value), value_length(symbols, value));
    } else {
        separate(out);
        print_value(out, symbols, value);
    }
}

void json_end(Text *out)
{
    text_append(out, "}\n", 2);
}
