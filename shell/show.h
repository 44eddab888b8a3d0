/* The statements `show rules.` and `show predicates.` */
#ifndef DLP_SHELL_SHOW_H
#define DLP_SHELL_SHOW_H

#include "shell/session.h"

bool run_show_rules(Session *session, const Statement *statement);
bool run_show_predicates(Session *session, const Statement *statement);

#endif
