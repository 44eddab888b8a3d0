/* Why a fact does not hold: rule by rule, the literal that fails. */
#ifndef DLP_SHELL_OBSTACLES_H
#define DLP_SHELL_OBSTACLES_H

#include "shell/session.h"

/* Ends a line that has said so, and draws the obstacles under it. */
void print_obstacles(Session *session, Text *out, Predicate predicate, const Obstacles *obstacles);
/* An array of objects. */
void print_obstacles_json(Session *session, Text *out, const Obstacles *obstacles);

#endif
