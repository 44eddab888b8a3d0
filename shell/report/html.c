#include "shell/report/html.h"

#include "io/image.h"
#include "parser/print.h"

#include <math.h>
#include <string.h>

enum { THUMBNAIL_SIDE = 96 };

static void escape(Text *out, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (strchr("&<>\"", text[i]))
            text_printf(out, "&#%d;", text[i]);
        else
            text_putc(out, text[i]);
    }
}

void html_text(Text *out, const char *text)
{
    escape(out, text, strlen(text));
}

static bool is_capital(char c)
{
    return (c >= 'A' && c <= 'Z') || c == '_';
}

static bool is_word_byte(char c)
{
    return is_capital(c) || (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || (c & 0x80);
}

/* The length of a quotation, a word, a hole, or else one byte. */
static size_t token_length(const char *code)
{
    size_t length = 1;
    if (*code == '\'' || *code == '"') {
        while (code[length] && code[length] != *code)
            length += code[length] == '\\' && code[length + 1] ? 2 : 1;
        return length + (code[length] != '\0');
    }
    while ((is_word_byte(*code) || *code == '?') && is_word_byte(code[length]))
        length++;
    return length;
}

void html_code(Text *out, const char *code)
{
    text_puts(out, "<code>");
    for (size_t length; *code; code += length) {
        const char *tag = is_capital(*code) ? "var" : *code == '?' ? "mark" : NULL;
        length = token_length(code);
        if (tag)
            text_printf(out, "<%s>", tag);
        escape(out, code, length);
        if (tag)
            text_printf(out, "</%s>", tag);
    }
    text_puts(out, "</code>");
}

void html_value(Text *out, const Symbols *symbols, Value value)
{
    Text text = {.arena = out->arena};
    print_value(&text, symbols, value);
    html_text(out, text_string(&text));
}

void html_predicate(Text *out, const Symbols *symbols, Predicate predicate)
{
    html_code(out, predicate_label(out->arena, symbols, predicate));
}

void html_count(Text *out, size_t count)
{
    if (count >= 1000)
        html_count(out, count / 1000);
    text_printf(out, count >= 1000 ? ",%03zu" : "%zu", count % 1000);
}

void html_amount(Text *out, size_t count, const char *singular)
{
    html_count(out, count);
    text_printf(out, " %s%s", singular, count == 1 ? "" : "s");
}

static double clamped(double share)
{
    return fmin(fmax(share, 0), 1);
}

void html_share_cell(Text *out, double share)
{
    text_printf(out, "<td class=\"share\" style=\"--w:%.2f\">%.3f</td>", clamped(share), share);
}

void html_heat(Text *out, const char *classes, double share)
{
    text_printf(out, " class=\"heat%s %s\" style=\"--w:%.2f\"", share > 0.55 ? " hot" : "", classes,
                clamped(share));
}

static void append_base64(Text *out, const unsigned char *bytes, size_t size)
{
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (at + i < size ? bytes[at + i] : 0);
        for (size_t i = 0; i < 4; i++)
            text_append(out, at + i <= size ? &DIGITS[group >> (18 - 6 * i) & 63] : "=", 1);
    }
}

static Tensor thumbnail_of(Arena *arena, const Tensor *tensor)
{
    Shape shape = tensor->shape;
    uint32_t side = MAX(shape.height, shape.width);
    if (side <= THUMBNAIL_SIDE || !tensor->bytes)
        return *tensor;
    return image_resize(arena, tensor, MAX(shape.height * THUMBNAIL_SIDE / side, 1),
                        MAX(shape.width * THUMBNAIL_SIDE / side, 1));
}

void html_image(Text *out, const Symbols *symbols, const Tensor *tensor)
{
    Arena *arena = arena_new(out->arena);
    Tensor thumbnail = thumbnail_of(arena, tensor);
    Bytes png = image_encode(arena, &thumbnail);
    text_printf(out, "<img%s alt=\"", shape_is_vector(tensor->shape) ? " class=\"vector\"" : "");
    html_value(out, symbols, tensor->name);
    text_puts(out, "\" src=\"data:image/png;base64,");
    append_base64(out, (const unsigned char *)png.data, png.size);
    text_puts(out, "\">");
    arena_free(arena);
}
