/* Cuts text into tokens, without regard to their neighbours: every word is a name or a variable.
 * It never allocates, and a copy of a scanner reads ahead without moving the original. */
#ifndef DLP_LEXER_SCANNER_H
#define DLP_LEXER_SCANNER_H

#include "lexer/token.h"

typedef struct Scanner {
    const char *cursor;
    const char *limit; /* points to a NUL */
} Scanner;

/* Skips a byte-order mark and a `#!` line. */
Scanner scanner_new(const char *text, size_t length);
/* Always moves on, until it gives TOKEN_END. A fault in a quotation stands for all of it. */
Token scanner_next(Scanner *scanner);

/* Whether a text, which is followed by a NUL, is one name as it stands, with no need of quotes. */
bool scanner_is_name(const char *text, size_t length);

#endif
