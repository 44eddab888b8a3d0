/* Runs texts, statement by statement. A statement that fails, is interrupted or runs out of memory
 * is reported, and leaves the session as it was. */
#ifndef DLP_SHELL_SCRIPT_H
#define DLP_SHELL_SCRIPT_H

#include "shell/session.h"

/* A state of the session to come back to. */
typedef struct Checkpoint {
    ProgramMark mark;
    Standing standing;
} Checkpoint;

/* Watches the statements of a text. With one, no change is committed, and only an
 * interrupt or the deadline stops it. */
typedef struct Observer {
    /* Called after a statement has run, and as a part of it: if this fails, so does that. */
    void (*ran)(void *data, const Statement *statement, Checkpoint before);
    void *data;
} Observer;

/* Runs a script up to its first error. The path "-" is standard input. */
bool script_run_file(Session *session, const char *path);
/* `name` stands for the text in reports. `observer` may be NULL. */
bool script_run_text(Session *session, const char *name, const char *text,
                     const Observer *observer);
/* What is due after the last script: warnings of undefined predicates, and `check`. */
bool script_finish(Session *session);

/* Runs `work` with all the care that a statement gets, for work that changes no program. */
bool script_guard(Session *session, bool (*work)(Session *session, void *data), void *data);
void script_restore(Session *session, Checkpoint checkpoint);

#endif
