/* The search for plain Datalog: the filling of copies of templates, recursive and invented ones
 * included, that describes the examples in the fewest bits. */
#ifndef DLP_LEARN_FILL_COVER_H
#define DLP_LEARN_FILL_COVER_H

#include "learn/fill/draft.h"
#include "learn/model.h"

/* Adds the rules to `out`, in the task's arena; the model gets the curve, the holes and remarks. */
bool cover(Task *task, const Target *targets, size_t count, const Templates *templates,
           Model *model, Drafts *out);

#endif
