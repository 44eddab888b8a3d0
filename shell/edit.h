/* The command :edit, which hands a script to the editor that VISUAL or EDITOR names. */
#ifndef DLP_SHELL_EDIT_H
#define DLP_SHELL_EDIT_H

#include "shell/desk.h"

/* Runs the edited statements in place of the session's. If that fails, the session stays, and the
 * next call offers the same draft again. */
void edit_session(Desk *desk);
/* Loads the file afterwards, or if it is loaded already, runs the session again with it. */
void edit_file(Desk *desk, const char *path);

#endif
