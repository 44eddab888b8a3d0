/* Weighted path rules for binary targets: the work of the method `paths`, which other methods may
 * feed with candidates of their own. */
#ifndef DLP_LEARN_PATHS_WEIGH_H
#define DLP_LEARN_PATHS_WEIGH_H

#include "learn/model.h"
#include "learn/task.h"

/* Adds rules and their semantics to the model. `proposed` may be NULL; those of its clauses that
 * are chains (see eval/matrix/path_rule.h) are candidates for their heads. With `mine`, so are the
 * rules that it finds itself. It reads the options `constants` and `against`, and the settings
 * `seed`, `seconds`, `rules`, `depth`, `epochs` and `rate`. */
bool paths_weigh(Task *task, Model *model, const Clauses *proposed, bool mine);

#endif
