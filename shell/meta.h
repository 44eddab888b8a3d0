/* The commands of the prompt that begin with a colon, and are no part of the language. */
#ifndef DLP_SHELL_META_H
#define DLP_SHELL_META_H

#include "shell/desk.h"

typedef struct MetaCommand {
    const char *name, *operand, *summary;
    void (*run)(Desk *desk, const char *operand);
} MetaCommand;

/* Ends with one whose name is NULL. */
extern const MetaCommand META_COMMANDS[];

bool is_meta_command(const char *line);
void meta_run(Desk *desk, const char *line);
/* Runs typed statements, and says how long they took if `timed`. */
void meta_run_statements(Desk *desk, const char *text, bool timed);

#endif
