/* A session: one program, and the statements that run against it. */
#ifndef DLP_SHELL_SESSION_H
#define DLP_SHELL_SESSION_H

#include "eval/datalog/engine.h"
#include "parser/reader.h"

#include <stdio.h>

typedef enum Format { FORMAT_TEXT, FORMAT_TSV, FORMAT_CSV, FORMAT_JSON } Format;

typedef struct Session {
    Context *context;
    Arena *arena;   /* lives as long as the session; holds the text of scripts */
    Arena *scratch; /* lives as long as the running statement */
    Program *program;
    Engine *engine;
    Format format;
    FILE *out;
    Vec(const char *) folders; /* of -I */
    bool check_only;           /* --check: analyse, do not run */
} Session;

/* Finds a file or folder to read: in the current folder, then beside the script that `where` lies
 * in, then in each -I folder. Reports an error and returns NULL if it is nowhere. */
const char *session_find(Session *session, const char *path, Location where);

/* Writes a result, whose lines have their ends. */
bool session_print(Session *session, const Text *text);

#endif
