#include "lexer/token.h"

#include "base/unicode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

const char *token_description(TokenKind kind)
{
#define DESCRIBE(name, description) description,
    static const char *const descriptions[] = {"the end of the text", TOKEN_KINDS(DESCRIBE)};
#undef DESCRIBE
    return descriptions[kind];
}

bool token_spells(Token token, const char *text)
{
    return token.length == strlen(text) && memcmp(token.text, text, token.length) == 0;
}

static int32_t four_hex_digits(const char *digits)
{
    char copy[5] = {0};
    return (int32_t)strtol(memcpy(copy, digits, 4), NULL, 16);
}

/* The scanner has checked the escape that starts at `at`. Returns where it ends. */
static const char *unescape(Text *out, const char *at)
{
    static const char letters[] = "bfnrt", controls[] = "\b\f\n\r\t";
    if (at[1] != 'u') {
        const char *letter = strchr(letters, at[1]);
        text_append(out, letter ? &controls[letter - letters] : &at[1], 1);
        return at + 2;
    }
    int32_t code = four_hex_digits(at + 2);
    if (code >= 0xd800 && code < 0xdc00) {
        at += 6;
        code = 0x10000 + ((code - 0xd800) << 10) + (four_hex_digits(at + 2) - 0xdc00);
    }
    uint8_t bytes[4];
    text_append(out, (const char *)bytes, (size_t)utf8proc_encode_char(code, bytes));
    return at + 6;
}

/* The token without its quotes, or a hole's question mark. */
static Token stripped(Token token)
{
    size_t marks = token.kind == TOKEN_QUOTED ? 2 : token.kind == TOKEN_HOLE;
    token.text += marks > 0;
    token.length -= marks;
    return token;
}

char *token_bytes(Arena *arena, Token token, size_t *length)
{
    Token inner = stripped(token);
    if (token.plain || token.kind != TOKEN_QUOTED) {
        *length = inner.length;
        return arena_string(arena, inner.text, inner.length);
    }
    Text out = {.arena = arena};
    for (const char *at = inner.text; at < token_end(inner);) {
        if (*at == '\\') {
            at = unescape(&out, at);
        } else {
            text_putc(&out, *at);
            at += *at == token.text[0] ? 2 : 1;
        }
    }
    *length = out.length;
    return out.bytes;
}

const char *token_text(Arena *arena, Token token, size_t *length)
{
    const char *bytes = token_bytes(arena, token, length);
    return unicode_compose(&(Text){.arena = arena}, bytes, length);
}

Value token_symbol(Symbols *symbols, Arena *scratch, Token token)
{
    Token inner = stripped(token);
    size_t length = inner.length;
    const char *text = token.plain ? inner.text : token_text(scratch, token, &length);
    return value_of_text(symbols, text, length);
}

bool token_real(Arena *scratch, Token token, double *real)
{
    char room[64] = {0};
    const char *digits = token.length < sizeof room
                             ? memcpy(room, token.text, token.length)
                             : arena_string(scratch, token.text, token.length);
    *real = strtod(digits, NULL);
    return isfinite(*real);
}

Value token_number(Symbols *symbols, Arena *scratch, Token token)
{
    double real;
    if (!token.plain)
        return token_real(scratch, token, &real) ? value_of_real(symbols, real) : NO_VALUE;
    bool negative = token.text[0] == '-';
    int64_t integer = 0;
    for (size_t i = negative; i < token.length; i++) {
        int digit = token.text[i] - '0';
        if (__builtin_mul_overflow(integer, 10, &integer) ||
            __builtin_add_overflow(integer, negative ? -digit : digit, &integer))
            return NO_VALUE;
    }
    return value_of_integer(symbols, integer);
}
