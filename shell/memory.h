/* How much memory a run may take, and what it says when that is gone. */
#ifndef DLP_SHELL_MEMORY_H
#define DLP_SHELL_MEMORY_H

#include "base/context.h"

/* Most of what the machine has, or the control group allows. 0 if neither is known. */
size_t default_memory_limit(void);

/* Reports that memory ran out, at the work that was under way. */
void report_exhaustion(Context *context);

#endif
