#include "parser/directive.h"

#include "parser/words.h"

/* Directives that take predicates, such as p/2; those that read a file; and the rest. */
#define DECLARATIONS                                                                               \
    "dynamic discontiguous table multifile module_transparent thread_local public "                \
    "meta_predicate"
#define LOADERS "consult ensure_loaded include load_files"
#define SETTINGS                                                                                   \
    "style_check use_module module set_prolog_flag set_prolog_stack set_stream initialization "    \
    "encoding op autoload reexport"

static bool is_among(const char *words, Token name)
{
    return words_find(words, name.text, name.length) >= 0;
}

bool directive_is_name(const char *text, size_t length)
{
    return words_find(DECLARATIONS " " LOADERS " " SETTINGS, text, length) >= 0;
}

bool directive_loads_file(Token name)
{
    return is_among(LOADERS, name);
}

/* No name is reserved, so `:- table(T), broken(T).` and `:- module(M).` remain constraints. A
 * directive is a lone call without variables, and a declaration names an arity. */
static bool is_lone_call(Lexer *lexer, bool needs_arity)
{
    bool has_arity = false;
    while (lexer->parentheses > 0) {
        TokenKind kind = lexer_next(lexer).kind;
        if (kind == TOKEN_VARIABLE || lexer_between_statements(lexer))
            return false;
        has_arity |= kind == TOKEN_SLASH || kind == TOKEN_SLASHES;
    }
    TokenKind after = lexer_next(lexer).kind;
    return after == TOKEN_DOT && (has_arity || !needs_arity);
}

bool directive_starts(const Lexer *lexer, Token first, Token *name)
{
    if (first.kind != TOKEN_IF && first.kind != TOKEN_STRAY)
        return false;
    Lexer ahead = *lexer;
    *name = lexer_next(&ahead);
    if (name->kind != TOKEN_NAME)
        return false;
    if (token_spells(first, "#"))
        return name->text == token_end(first) && is_among("show defined", *name);
    if (first.kind != TOKEN_IF || !directive_is_name(name->text, name->length))
        return false;
    Token next = lexer_next(&ahead);
    if (next.kind == TOKEN_LPAREN)
        return is_lone_call(&ahead, is_among(DECLARATIONS, *name));
    return next.kind == TOKEN_NAME || next.kind == TOKEN_QUOTED || next.kind == TOKEN_LBRACKET;
}

Token directive_skip(Lexer *lexer, Token *last)
{
    for (;;) {
        Token token = lexer_next(lexer);
        bool may_end = last->kind == TOKEN_NUMBER || last->kind == TOKEN_RPAREN ||
                       last->kind == TOKEN_RBRACKET;
        if (lexer_between_statements(lexer) || token.kind == TOKEN_IF ||
            (may_end && token.kind <= TOKEN_QUERY))
            return token;
        *last = token;
    }
}
