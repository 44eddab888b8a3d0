/* Finds the templates that apply to some targets, and the candidates of their holes. */
#ifndef DLP_LEARN_HOLES_H
#define DLP_LEARN_HOLES_H

#include "learn/template.h"

/* The templates of some targets, their own and those of `using` that fit, then those of the
 * invented predicates that they can reach. One with a hole that has no candidate is left out, with
 * a warning. A target that learns from its own facts is never offered an atom to prove itself. */
Templates templates_for(Task *task, const Target *targets, size_t count, Arena *arena);
/* The same, but a hole also keeps the candidates that cannot join with the examples. */
Templates templates_unpruned(Task *task, const Target *targets, size_t count, Arena *arena);

/* Just the domains of some templates, which may be empty, and whose heads may be holes. */
Templates templates_as_written(Task *task, const Clauses *written, Arena *arena);

#endif
