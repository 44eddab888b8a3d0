/* Grounds the user's program, with only as much of the standard library as it needs. */
#ifndef DLP_SHELL_GROUNDING_H
#define DLP_SHELL_GROUNDING_H

#include "eval/matrix/whole.h"
#include "shell/session.h"

/* `asked`, unless it is NULL, marks further predicates to take in. The result lives in the
 * session's scratch arena; NULL after an error. */
Whole *ground_session(Session *session, Purpose purpose, const bool *asked);

#endif
