/* Lines from standard input: on a terminal with editing, history and completion where GNU readline
 * is built in. Readline keeps its state in globals, so there is one editor at a time. */
#ifndef DLP_SHELL_EDITOR_H
#define DLP_SHELL_EDITOR_H

#include "base/text.h"
#include "base/vec.h"

typedef struct Suggestions {
    Vec(const char *) words;
    bool files; /* file names are wanted instead */
} Suggestions;

/* What could complete `word`, which follows `before` on the line. It must not unwind. */
typedef Suggestions Suggester(void *data, const char *before, const char *word);

typedef struct Editor {
    Suggester *suggest;
    void *data;
    const char *history; /* the path of its file, or NULL to keep none */
    bool on_terminal;    /* set by editor_open() */
} Editor;

typedef enum EditResult { EDIT_LINE, EDIT_INTERRUPTED, EDIT_END } EditResult;

void editor_open(Editor *editor);
void editor_close(Editor *editor);
/* The caller frees `*line`, which has no line end of its own; a paste may have some inside. */
EditResult editor_read(Editor *editor, const char *prompt, char **line);
/* Adds to the history, in this run and later ones. */
void editor_remember(Editor *editor, const char *text);

#endif
