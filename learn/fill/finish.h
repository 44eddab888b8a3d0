/* From the rules that a search proposes to those of the model, on the exact engine. */
#ifndef DLP_LEARN_FILL_FINISH_H
#define DLP_LEARN_FILL_FINISH_H

#include "learn/fill/weigh.h"
#include "learn/model.h"

/* The rules of those that are marked as plain. */
Clauses drafts_plain(Arena *arena, const Drafts *drafts);
/* Those for the target itself; the plain rules of the others go to `rest`. */
Drafts drafts_of(Arena *arena, const Drafts *drafts, const Target *target, Clauses *rest);

/* Drops each literal of a plain rule that came from a hole and changes nothing that is derived. */
bool drafts_shorten(Task *task, Drafts *drafts);
/* Sets the counts of those that serve a target. A rule for an invented predicate is credited with
 * what the target would lose without it. */
bool drafts_count(Task *task, const Target *target, Drafts *drafts);

/* Adds rules to the model, the heaviest first: the plain ones if `weighting` is NULL. */
void drafts_publish(const Drafts *drafts, const Weighting *weighting, Model *model);

#endif
