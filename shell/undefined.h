/* Warnings of predicates that are used but that nothing defines, once for each. A definition may
 * come after a use, so they wait until a question or the end of the script needs the predicate. */
#ifndef DLP_SHELL_UNDEFINED_H
#define DLP_SHELL_UNDEFINED_H

#include "shell/session.h"

/* For the predicate of this atom alone. */
void warn_if_undefined(Session *session, const Atom *atom);
/* For all that a body depends on. */
void warn_of_undefined(Session *session, const Body *body);
/* For the atoms and candidates that the unnamed templates, and those in `using`, name. One with
 * examples may be about to be learned. */
void warn_of_undefined_in_templates(Session *session, const Clauses *using);
/* For every clause of the program, but those of the standard library. */
void warn_of_all_undefined(Session *session);

/* Whether it has or had facts, rules, templates or a network. */
bool is_defined(const Definition *definition);
size_t example_count(const Definition *definition);

#endif
