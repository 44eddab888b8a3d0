/* The statement `?- body.` */
#ifndef DLP_SHELL_QUESTION_H
#define DLP_SHELL_QUESTION_H

#include "shell/session.h"

bool run_question(Session *session, const Statement *statement);
/* For --check: reports what would keep the statement's clause from being answered. */
bool analyse_question(Session *session, const Statement *statement);

#endif
