/* Where the modules of the standard library are. */
#ifndef DLP_SHELL_LIBRARY_H
#define DLP_SHELL_LIBRARY_H

#include "shell/session.h"

typedef Vec(const char *) Strings;

/* The path of a module. Reports an error and returns NULL if there is none of that name. */
const char *library_find(Session *session, Named module);
/* The names of all modules, in order. */
Strings library_modules(Session *session, Arena *arena);
/* Whether a place lies in one of the modules. */
bool library_holds(const Session *session, Location where);

#endif
