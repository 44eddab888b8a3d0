/* A session that remembers the statements that changed it, so that they can be listed, saved,
 * edited and undone. */
#ifndef DLP_SHELL_JOURNAL_H
#define DLP_SHELL_JOURNAL_H

#include "shell/script.h"

typedef struct Entry {
    const char *text; /* in its source, so not terminated */
    size_t length;
    Checkpoint before;
} Entry;

typedef struct Journal {
    Session *session;
    Vec(Entry) entries; /* in the session's arena */
} Journal;

/* Runs every statement of a text, past errors too. Returns whether all succeeded. */
bool journal_run(Journal *journal, const char *name, const char *text);
/* The same for statements that are typed, which get hints if they seem meant as questions. */
bool journal_run_typed(Journal *journal, const char *text);
/* Runs a script as an `include`, which is one entry. */
bool journal_load(Journal *journal, const char *path);
/* Runs a text in an empty session with the same settings, which takes the place of the old one
 * only if every statement succeeds. */
bool journal_replace(Journal *journal, const char *name, const char *text);
/* Takes back the last entry, of which there must be one. */
void journal_undo(Journal *journal);

/* The entries as a script. */
void journal_print(const Journal *journal, Text *out);

#endif
