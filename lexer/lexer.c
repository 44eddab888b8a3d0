#include "lexer/lexer.h"

#include <ctype.h>

Lexer lexer_new(const char *text, size_t length, bool has_commands)
{
    return (Lexer){
        .scanner = scanner_new(text, length), .has_commands = has_commands, .previous = TOKEN_DOT};
}

Token lexer_peek(const Lexer *lexer)
{
    Scanner ahead = lexer->scanner;
    return scanner_next(&ahead);
}

static bool is_simple_operand(TokenKind kind)
{
    return kind >= TOKEN_NAME && kind <= TOKEN_HOLE;
}

static bool ends_operand(TokenKind kind)
{
    return is_simple_operand(kind) || (kind >= TOKEN_RPAREN && kind <= TOKEN_RBRACE) ||
           kind == TOKEN_CHECK || kind == TOKEN_MODELS;
}

static bool is_infix(TokenKind keyword)
{
    return keyword == TOKEN_IS || keyword == TOKEN_IN ||
           (keyword >= TOKEN_MOD && keyword <= TOKEN_WITH);
}

static bool is_command(TokenKind keyword, TokenKind next)
{
    if (next == TOKEN_DOT)
        return keyword == TOKEN_CHECK || keyword == TOKEN_MODELS;
    return next != TOKEN_LPAREN && next != TOKEN_IF && next != TOKEN_SEMICOLON;
}

static bool literal_may_start(const Lexer *lexer)
{
    TokenKind previous = lexer->previous;
    if (lexer->parentheses > 0)
        return previous == TOKEN_WEIGH;
    return previous == TOKEN_IF || previous == TOKEN_QUERY || previous == TOKEN_COMMA ||
           previous == TOKEN_LBRACE || previous == TOKEN_COLON || previous == TOKEN_WHY;
}

/* Tells `not(p(X))` from the atoms `not(X)`, `not(3)` and `not(a, b)`. */
static bool parentheses_hold_literal(Scanner ahead)
{
    scanner_next(&ahead);
    TokenKind first = scanner_next(&ahead).kind, kind = first;
    size_t count = 0;
    for (size_t depth = 1; kind != TOKEN_END && kind != TOKEN_DOT; count++) {
        depth += kind >= TOKEN_LPAREN && kind <= TOKEN_LBRACE;
        depth -= kind >= TOKEN_RPAREN && kind <= TOKEN_RBRACE;
        if (depth == 0)
            break;
        if (depth == 1 && kind == TOKEN_COMMA)
            return false;
        kind = scanner_next(&ahead).kind;
    }
    return count > 1 || first == TOKEN_NAME || first == TOKEN_QUOTED || first == TOKEN_HOLE;
}

static bool is_negation(const Lexer *lexer, Token next)
{
    if (next.kind != TOKEN_LPAREN)
        return is_simple_operand(next.kind) ||
               (next.kind == TOKEN_MINUS && literal_may_start(lexer));
    bool spaced = next.text != lexer->scanner.cursor;
    return literal_may_start(lexer) && (spaced || parentheses_hold_literal(lexer->scanner));
}

static bool is_keyword_here(const Lexer *lexer, TokenKind keyword)
{
    Token next = lexer_peek(lexer);
    if (ends_operand(lexer->previous))
        return is_infix(keyword) && next.kind != TOKEN_SLASH;
    if (token_is_command(keyword))
        return lexer->has_commands && lexer_between_statements(lexer) &&
               is_command(keyword, next.kind);
    if (keyword == TOKEN_INVERSE)
        return lexer->in_domains && is_simple_operand(next.kind);
    if (keyword == TOKEN_AGGREGATE)
        return next.kind == TOKEN_LBRACE;
    return keyword == TOKEN_NOT && is_negation(lexer, next);
}

static Token signed_number(Lexer *lexer, Token minus)
{
    if (ends_operand(lexer->previous) || !isdigit((unsigned char)*token_end(minus)))
        return minus;
    Token number = scanner_next(&lexer->scanner);
    number.text--;
    number.length++;
    return number;
}

static void end_statement(Lexer *lexer)
{
    lexer->previous = TOKEN_DOT;
    lexer->parentheses = 0;
    lexer->in_domains = false;
}

Token lexer_next(Lexer *lexer)
{
    Token token = scanner_next(&lexer->scanner);
    if (token.keyword && is_keyword_here(lexer, token.keyword))
        token.kind = token.keyword;
    else if (token.kind == TOKEN_MINUS)
        token = signed_number(lexer, token);
    lexer->previous = token.kind;
    lexer->parentheses += token.kind == TOKEN_LPAREN;
    lexer->parentheses -= token.kind == TOKEN_RPAREN && lexer->parentheses > 0;
    lexer->in_domains |= token.kind == TOKEN_WHERE;
    /* An open quotation has most likely swallowed its statement's full stop. */
    if (token.kind == TOKEN_DOT || token.kind == TOKEN_END || token.kind == TOKEN_OPEN_QUOTE)
        end_statement(lexer);
    return token;
}

/* What follows a fault is never run in pieces: a stop that runs into a word or a number ends
 * nothing there. */
static bool touches_word(const Scanner *scanner)
{
    return isalnum((unsigned char)*scanner->cursor);
}

void lexer_skip_statement(Lexer *lexer)
{
    if (lexer_between_statements(lexer))
        return;
    TokenKind previous = lexer->previous, kind;
    for (;; previous = kind) {
        kind = scanner_next(&lexer->scanner).kind;
        if (kind == TOKEN_END || kind == TOKEN_OPEN_QUOTE)
            break;
        if (kind == TOKEN_DOT && (previous == TOKEN_RPAREN || !touches_word(&lexer->scanner)))
            break;
    }
    end_statement(lexer);
}

void lexer_doubt_full_stop(Lexer *lexer)
{
    if (touches_word(&lexer->scanner))
        lexer->previous = TOKEN_STRAY;
}
