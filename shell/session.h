/* A session: one program, and the statements that run against it. */
#ifndef DLP_SHELL_SESSION_H
#define DLP_SHELL_SESSION_H

#include "eval/datalog/engine.h"
#include "parser/reader.h"
#include "shell/console.h"

#include <stdio.h>

typedef enum Format { FORMAT_TEXT, FORMAT_TSV, FORMAT_CSV, FORMAT_JSON } Format;

/* What the statements so far have done besides changing the program. It is rolled back with it. */
typedef struct Standing {
    bool constraints_used; /* by `learn` or `models`, so that no `check` is due at the end */
    bool checked;          /* nothing has changed since the last `check` */
    bool violated;         /* a `check` has found a violation */
    size_t included;       /* how many of the session's `included` count */
    bool data_unread;      /* --check has passed over a file that may define any predicate */
} Standing;

/* The search for predicates that nothing defines; see undefined.h. */
typedef struct Scrutiny {
    uint64_t visited; /* one more than the stamp of the rules when its rules were last searched */
    bool warned;
} Scrutiny;

typedef struct Session {
    Context *context;
    Arena *arena;   /* lives as long as the session; holds the text of scripts */
    Arena *scratch; /* lives as long as the running statement */
    Program *program;
    Engine *engine;
    Format format;
    FILE *out;
    Console *console;          /* or NULL */
    Vec(const char *) folders; /* of -I */
    const char *library;       /* the folder of the standard library, once it has been found */
    bool check_only;           /* --check: analyse, do not run */
    size_t line_limit;         /* where a long answer is cut; 0 for nowhere */
    Standing standing;
    Vec(Scrutiny) scrutiny;     /* for each predicate */
    Vec(const char *) included; /* the paths of the scripts that `include` has read */
    Vec(const char *) unsaved;  /* the paths that --check would have written */
} Session;

/* An empty session that prints text. It ends with its `arena`, a new child of `parent`. */
Session *session_new(Context *context, Arena *parent, FILE *out);

/* Finds a file or folder to read: in the current folder, then beside the script that `where` lies
 * in, then in each -I folder. Reports an error and returns NULL if it is nowhere. */
const char *session_find(Session *session, const char *path, Location where);

/* Whether `include` has read the file, by this path or another. */
bool session_has_included(const Session *session, const char *path);
/* False if either is absent. */
bool is_same_file(const char *a, const char *b);

/* Writes a result, whose lines have their ends. */
bool session_print(Session *session, const Text *text);
/* For a long result, between two of its items: once much has gathered, writes all but the last byte
 * (which json.h looks at) and drops it from the text. Fails on an interrupt too. */
bool session_spill(Session *session, Text *text);

#endif
