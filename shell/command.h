/* The whole of the command, for any program that wants to be it. */
#ifndef DLP_SHELL_COMMAND_H
#define DLP_SHELL_COMMAND_H

#include "base/context.h"

/* Takes over the signals and the standard streams, and returns the exit status. `cluster` may be
 * NULL. A rank that follows prints only to standard output, which its caller is to discard. */
int command_main(int count, char **words, Cluster *cluster);

#endif
