/* How large a recursive relaxation could grow. */
#ifndef DLP_LEARN_FILL_EXTENT_H
#define DLP_LEARN_FILL_EXTENT_H

#include "learn/holes.h"

/* With all candidates at once, a recursive predicate may hold of every tuple of constants that the
 * facts connect. Returns the least arity at which that is too many to ground. */
uint32_t recursion_affordable(Task *task, const Templates *templates);

#endif
