/* Hands each statement to the function that runs it, or under --check to the one that analyses it.
 * `include` and `use` are left to script.c. */
#ifndef DLP_SHELL_DISPATCH_H
#define DLP_SHELL_DISPATCH_H

#include "shell/session.h"

bool dispatch(Session *session, const Statement *statement);

/* Whether --check goes on without a file, because a statement that it did not run would have
 * written it, or because it is standard input. */
bool dispatch_passes_over(Session *session, const char *path);

/* Whether a statement of this kind can change the program. */
bool statement_changes_program(StatementKind kind);

#endif
