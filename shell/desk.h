/* What the commands of the prompt act on. */
#ifndef DLP_SHELL_DESK_H
#define DLP_SHELL_DESK_H

#include "shell/journal.h"

typedef struct Desk {
    Journal *journal;
    Arena *arena;      /* lives as long as the command */
    Arena *drafts;     /* holds ... */
    const char *draft; /* ... the last edit of the session, if that failed */
    bool timing, quitting;
} Desk;

#endif
