/* What the arithmetic of a template asks of the candidates for its holes. */
#ifndef DLP_LEARN_ARITHMETIC_H
#define DLP_LEARN_ARITHMETIC_H

#include "learn/task.h"

/* Whether `atom` can fill a hole of the template: it gives arithmetic no symbol, and, if it is
 * `recursive`, the rule cannot go on making new values for ever. */
bool arithmetic_admits(Task *task, const Clause *template, const Atom *atom, bool recursive,
                       Arena *arena);

#endif
