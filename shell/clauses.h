/* The statements that add to the program, or take from it, by what they say themselves. */
#ifndef DLP_SHELL_CLAUSES_H
#define DLP_SHELL_CLAUSES_H

#include "shell/session.h"

bool run_clause(Session *session, const Statement *statement);
bool run_choice(Session *session, const Statement *statement);
bool run_semantics(Session *session, const Statement *statement);
bool run_foreign(Session *session, const Statement *statement);
bool run_retract(Session *session, const Statement *statement);

/* Fails for a neural predicate, whose network would overrule any fact or rule for it. */
bool accepts_clauses(Session *session, Predicate predicate, Location where);

#endif
