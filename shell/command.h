/* The whole of the command, for any program that wants to be it. */
#ifndef DLP_SHELL_COMMAND_H
#define DLP_SHELL_COMMAND_H

/* Takes over the signals and the standard streams, and returns the exit status. */
int command_main(int count, char **words);

#endif
