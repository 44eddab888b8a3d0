/* The statements that add to the program, or take from it, by what they say themselves. */
#ifndef DLP_SHELL_CLAUSES_H
#define DLP_SHELL_CLAUSES_H

#include "shell/session.h"

bool run_clause(Session *session, const Statement *statement);
bool run_choice(Session *session, const Statement *statement);
bool run_semantics(Session *session, const Statement *statement);
bool run_foreign(Session *session, const Statement *statement);
bool run_retract(Session *session, const Statement *statement);

#endif
