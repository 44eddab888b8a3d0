/* Recognises the directives of Prolog and clingo, which mean nothing here and are not constraints.
 */
#ifndef DLP_PARSER_DIRECTIVE_H
#define DLP_PARSER_DIRECTIVE_H

#include "lexer/lexer.h"

/* Whether the statement is one. `lexer` has just given its `first` token; `name` receives the word
 * that follows. */
bool directive_starts(const Lexer *lexer, Token first, Token *name);
/* Reads on to the directive's full stop, or to the token that shows it to be missing, and returns
 * that. `last` holds the token before, on entry and on return. */
Token directive_skip(Lexer *lexer, Token *last);
/* Whether a constraint that starts with this name might be taken for one. */
bool directive_is_name(const char *text, size_t length);
/* Whether it would have brought in the clauses of another file. */
bool directive_loads_file(Token name);

#endif
