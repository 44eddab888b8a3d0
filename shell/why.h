/* The statements `why` and `why not`. Each answers as the other where the fact calls for it. */
#ifndef DLP_SHELL_WHY_H
#define DLP_SHELL_WHY_H

#include "shell/session.h"

bool run_why(Session *session, const Statement *statement);
bool analyse_why(Session *session, const Statement *statement);

#endif
