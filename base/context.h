/* The one state object: limits, constants, threads, and the way out for diagnostics.
 *
 * A function that fails reports one error here, perhaps with hints, and returns false or NULL.
 * Its callers pass the failure on without another report. */
#ifndef DLP_BASE_CONTEXT_H
#define DLP_BASE_CONTEXT_H

#include "base/cpu.h"
#include "base/pool.h"
#include "base/symbols.h"
#include "base/text.h"

/* A script or a data file, as UTF-8. */
typedef struct Source {
    const char *name;
    const char *text; /* NULL for a file that has no lines */
    size_t length;
} Source;

typedef struct Location {
    const Source *source; /* NULL for nowhere */
    size_t offset;
} Location;

#define NOWHERE ((Location){NULL, 0})

typedef enum Severity {
    SEVERITY_ERROR,
    SEVERITY_WARNING,
    SEVERITY_NOTE,
    SEVERITY_HINT,    /* belongs to the report before it */
    SEVERITY_PROGRESS /* replaces the progress line */
} Severity;

/* Receives each report at once, one at a time, on the thread that made it. It must not allocate
 * from an arena. A message may hold users' text as it is. */
typedef void ReportSink(void *data, Severity severity, Location where, const char *message);

typedef struct Cluster Cluster;

typedef struct Context {
    Budget budget;
    Arena *arena; /* the root: lives as long as the context */
    /* The parent of arenas that last for one call. What memory running out strands in it is freed
     * by whoever holds the guard, with arena_clear(). */
    Arena *scratch;
    Symbols *symbols;
    Pool *pool;
    Cluster *cluster; /* NULL for a process on its own */
    CpuLevel kernels;
    uint64_t seed;
    bool safe; /* no foreign functions, no writing */
    /* Where the work is that is under way, such as a rule; named if memory runs out. Its source
     * must outlive the statement. */
    Location working_on;
    ReportSink *sink; /* NULL drops the reports */
    void *sink_data;
    pthread_mutex_t sink_lock;
} Context;

/* `threads` may be 0, for all cores. NULL if there is no memory. */
Context *context_new(unsigned threads);
void context_free(Context *context);

/* Reports are safe on any thread and never allocate; a very long message is cut. */

/* Returns false, so that a failing function can end with `return report_error(...)`. */
bool report_error(Context *context, Location where, const char *format, ...) PRINTF_LIKE(3, 4);
void report_warning(Context *context, Location where, const char *format, ...) PRINTF_LIKE(3, 4);
void report_note(Context *context, Location where, const char *format, ...) PRINTF_LIKE(3, 4);
/* Returns false too. */
bool report_hint(Context *context, const char *format, ...) PRINTF_LIKE(2, 3);
void report_progress(Context *context, const char *format, ...) PRINTF_LIKE(2, 3);

/* True while work may go on. After an interrupt or the deadline, it reports an error at `where`. */
bool context_proceed(Context *context, Location where);

#endif
