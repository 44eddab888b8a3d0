/* What Tab offers: by the place in the statement, its words, predicates, constants, options or
 * file names. */
#ifndef DLP_SHELL_SUGGEST_H
#define DLP_SHELL_SUGGEST_H

#include "shell/editor.h"
#include "shell/session.h"

/* `before` is all the text up to the start of `word`. */
Suggestions suggest(Session *session, Arena *arena, const char *before, const char *word);

#endif
