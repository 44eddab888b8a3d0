/* Gives the tokens of a text as the grammar takes them.
 *
 * No word is reserved. A word is a keyword only where its neighbours rule out a name: `load` before
 * anything that could not follow a head, `in` right after an operand, `count` before a brace. In
 * the same way a minus sign joins the number after it unless there is an operand before it. */
#ifndef DLP_LEXER_LEXER_H
#define DLP_LEXER_LEXER_H

#include "lexer/scanner.h"

/* A copy reads ahead without moving the original. */
typedef struct Lexer {
    Scanner scanner;
    bool has_commands;  /* if not, every statement is a clause */
    TokenKind previous; /* TOKEN_DOT before a statement */
    size_t parentheses; /* how many are open */
    bool in_domains;    /* after `where` */
} Lexer;

/* The text is followed by a NUL. */
Lexer lexer_new(const char *text, size_t length, bool has_commands);
Token lexer_next(Lexer *lexer);
/* The next token, as the scanner sees it. */
Token lexer_peek(const Lexer *lexer);

static inline bool lexer_between_statements(const Lexer *lexer)
{
    return lexer->previous == TOKEN_DOT;
}

/* Moves to the end of the statement, unless it is there. */
void lexer_skip_statement(Lexer *lexer);
/* After a misplaced full stop: stays within the statement if that was part of `a.b` or `.5`. */
void lexer_doubt_full_stop(Lexer *lexer);

#endif
