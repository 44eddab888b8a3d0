/* The statement `check.`, which lists the bindings that violate each constraint. */
#ifndef DLP_SHELL_CHECK_H
#define DLP_SHELL_CHECK_H

#include "shell/session.h"

/* A violation is a result, not a failure: it is noted in the session's standing. */
bool run_check(Session *session, const Statement *statement);
bool analyse_check(Session *session, const Statement *statement);
/* As run_check(), but silent when all is well. */
bool check_at_end(Session *session);

#endif
