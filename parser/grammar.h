/* The parser that Lemon makes of grammar.lemon. It reads one statement. */
#ifndef DLP_PARSER_GRAMMAR_H
#define DLP_PARSER_GRAMMAR_H

#include "parser/builder.h"

typedef struct Grammar Grammar;

Grammar *grammar_new(Arena *arena);
/* Makes it ready for a statement, whatever became of the last one. */
void grammar_start(Grammar *grammar, Builder *builder);
/* The full stop completes the statement. Feed nothing after it, nor after a fault or a rejection.
 */
void grammar_feed(Grammar *grammar, Token token);
/* Whether a token of this kind would fit next. */
bool grammar_takes(const Grammar *grammar, TokenKind kind);

#endif
