/* Standard error: reports with their line and caret, and the progress line. Nothing here allocates,
 * so that running out of memory can be reported too. */
#ifndef DLP_SHELL_CONSOLE_H
#define DLP_SHELL_CONSOLE_H

#include "base/context.h"

#include <stdio.h>

typedef struct Position {
    size_t line, column; /* from 1; columns count characters */
} Position;

typedef struct Console {
    FILE *stream;
    bool colour;
    bool shows_progress;
    bool progress_showing;
    double progress_time; /* when the line was last drawn */
} Console;

/* Progress is shown only on a terminal, and not if `quiet`. */
Console console_on(FILE *stream, bool quiet);
/* A ReportSink, whose data is the Console. */
void console_report(void *data, Severity severity, Location where, const char *message);
/* Takes the progress line away, before something else is written. */
void console_clear_progress(Console *console);

/* Whether a stream is a terminal that takes colour, and NO_COLOR does not forbid it. */
bool stream_takes_colour(FILE *stream);
/* `where` lies in a source that has text. */
Position position_of(Location where);
/* Appends a text with its control characters, but for tabs and line ends, spelled out. */
void print_harmless(Text *out, const char *text);
/* Appends file:line:column, or as much of it as there is, with no control characters. */
void print_location(Text *out, Location where);

#endif
