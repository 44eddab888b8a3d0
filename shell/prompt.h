/* The prompt: gathers lines into statements, and runs them until the input ends. */
#ifndef DLP_SHELL_PROMPT_H
#define DLP_SHELL_PROMPT_H

#include "shell/journal.h"

/* `timeout` is in seconds for each input, or 0. The journal's session may be replaced. */
void prompt_run(Journal *journal, double timeout);

#endif
