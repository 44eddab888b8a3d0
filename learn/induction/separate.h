/* Learns targets one at a time. Each may use those before it; one that nothing fits waits for the
 * others, and is then tried again. */
#ifndef DLP_LEARN_INDUCTION_SEPARATE_H
#define DLP_LEARN_INDUCTION_SEPARATE_H

#include "learn/induction/course.h"

/* All the targets that are not yet finished. */
bool learn_separately(Course *course);

#endif
