/* Prints the answers to a question in the session's format: best first, then in order. */
#ifndef DLP_SHELL_ANSWERS_H
#define DLP_SHELL_ANSWERS_H

#include "shell/order.h"
#include "shell/session.h"

/* Appends a line for each answer, each after `indent` in text; in JSON, an array of objects. The
 * columns are named by the head of `question`. Long output is spilled on the way. */
bool print_answers(Session *session, Text *out, const Clause *question, const Answers *answers,
                   const char *indent);

/* Ends a result that the session's limit has cut, if `omitted` is not 0. `item` is a singular. */
void print_cut(Text *out, size_t omitted, const char *item);
/* A score as people read it, to six significant digits. */
void print_score(Text *out, double score);

#endif
