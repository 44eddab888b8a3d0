/* The statement `?- body.` */
#ifndef DLP_SHELL_QUESTION_H
#define DLP_SHELL_QUESTION_H

#include "shell/session.h"

bool run_question(Session *session, const Statement *statement);
bool analyse_question(Session *session, const Statement *statement);

/* Checks its calls, and warns of the undefined predicates that it depends on. */
bool examine_question(Session *session, const Clause *question);
/* From a question of one atom, the one whose answers are whole rows of that atom. The atom stays
 * its first literal. */
Clause *instance_question(Arena *arena, const Clause *question);

#endif
