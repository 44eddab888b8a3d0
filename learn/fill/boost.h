/* The search for rules that are to be weighted: each is judged alone, by what it adds to the
 * likelihood of the examples when it is believed as far as its counts warrant. */
#ifndef DLP_LEARN_FILL_BOOST_H
#define DLP_LEARN_FILL_BOOST_H

#include "learn/fill/draft.h"
#include "learn/model.h"

/* Adds rules for one target to `out`, the most useful first, from those templates that are its own.
 * Where those that are never wrong cover every example, it adds just them, marked as plain. */
bool boost(Task *task, const Target *target, const Templates *templates, Model *model, Drafts *out);

#endif
