/* Tokens lie in order within the text, each has a value, and a symbol prints as a token that gives
 * it back. Normal forms agree with those that utf8proc finds by itself. */
#include "lexer/lexer.h"
#include "base/unicode.h"
#include "parser/print.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

static Value value_of_token(Context *context, Token token)
{
    if (token.kind == TOKEN_NUMBER)
        return token_number(context->symbols, context->arena, token);
    if (token.kind >= TOKEN_NAME && token.kind <= TOKEN_HOLE)
        return token_symbol(context->symbols, context->arena, token);
    return NO_VALUE;
}

static void read_back(Context *context, const Source *input, Value value)
{
    Text printed = {.arena = context->arena};
    print_value(&printed, context->symbols, value);
    Lexer lexer = lexer_new(printed.bytes, printed.length, false);
    Token token = lexer_next(&lexer);
    fuzz_require(input, token.length == printed.length);
    fuzz_require(input, value_of_token(context, token) == value);
}

static void compare_with_utf8proc(Context *context, const Source *input)
{
    uint8_t *expected;
    utf8proc_ssize_t size =
        utf8proc_map((const uint8_t *)input->text, (utf8proc_ssize_t)input->length, &expected,
                     UTF8PROC_STABLE | UTF8PROC_COMPOSE);
    if (size < 0)
        return;
    arena_defer(context->arena, free, expected);
    size_t length = input->length;
    const char *composed = unicode_compose(&(Text){.arena = context->arena}, input->text, &length);
    fuzz_require(input, length == (size_t)size && memcmp(composed, expected, length) == 0);
}

static void run(Context *context, const Source *input)
{
    Lexer lexer = lexer_new(input->text, input->length, true);
    const char *reached = input->text;
    for (Token token = lexer_next(&lexer); token.kind != TOKEN_END; token = lexer_next(&lexer)) {
        fuzz_require(input, token.length > 0 && token.text >= reached);
        reached = token_end(token);
        fuzz_require(input, reached <= input->text + input->length);
        Value value = value_of_token(context, token);
        if (value != NO_VALUE)
            read_back(context, input, value);
    }
    fuzz_require(input, lexer.scanner.cursor == input->text + input->length);
    compare_with_utf8proc(context, input);
}

static const Seed seeds[] = {
    SEED("\xef\xbb\xbf#!/usr/bin/env dlp\r\np(a). % note\r/* more\n */ ?- \\+ q(_X), X =\\= 1..2."),
    SEED("0 -7 1.5 1e-05 2E+3 9223372036854775807 -9223372036854775808 9007199254740992.0 12ab"),
    SEED("'it''s' \"a\\\"b\" '\\b\\f\\n\\r\\t\\/\\\\' '\\u00e9\\ud83d\\ude00\\u0000' '' 'open\n"),
    SEED("zoë zoe\xcc\x88 Émile ?é 日本語 \xe1\x84\x92\xe1\x85\xa1 “a” \xc2\xa0 \xff\xed\xa0\x80 "
         "\0"),
    SEED("q\u0307\u0323\u0301\u0316 \u1ea1\u0302 \u0390 \u212b \u0f73\u0f71 \u05d1\u05bc\u05b0 "
         "\ud55c"),
    SEED("load not(p(X)) not (a) not(a, b) X mod in where inverse count { ?p ?(0.2) :: -> // }.")};

const FuzzTarget lexer_target = {run, seeds, COUNT_OF(seeds)};
