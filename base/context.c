#include "base/context.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Setup {
    Context *context;
    unsigned threads;
} Setup;

static void set_up(void *data)
{
    const Setup *setup = data;
    Context *context = setup->context;
    context->scratch = arena_new(context->arena);
    context->symbols = symbols_new(context->arena);
    context->pool = pool_new(context->arena, setup->threads);
}

Context *context_new(unsigned threads)
{
    Context *context = calloc(1, sizeof *context);
    if (!context)
        return NULL;
    pthread_mutex_init(&context->budget.arenas_lock, NULL);
    pthread_mutex_init(&context->sink_lock, NULL);
    context->kernels = cpu_level();
    context->arena = arena_root(&context->budget);
    if (context->arena && arena_guard(set_up, &(Setup){context, threads}))
        return context;
    context_free(context);
    return NULL;
}

void context_free(Context *context)
{
    if (!context)
        return;
    arena_free(context->arena);
    pthread_mutex_destroy(&context->budget.arenas_lock);
    pthread_mutex_destroy(&context->sink_lock);
    free(context);
}

/* Ends a message that overflowed with an ellipsis, between two characters. */
static void mark_cut(char *message, size_t size)
{
    size_t end = size - sizeof "...";
    while (end > 0 && ((unsigned char)message[end] & 0xc0) == 0x80)
        end--;
    memcpy(message + end, "...", sizeof "...");
}

static void PRINTF_LIKE(4, 0) report(Context *context, Severity severity, Location where,
                                     const char *format, va_list arguments)
{
    if (!context->sink)
        return;
    char message[4096];
    if (vsnprintf(message, sizeof message, format, arguments) >= (int)sizeof message)
        mark_cut(message, sizeof message);
    pthread_mutex_lock(&context->sink_lock);
    context->sink(context->sink_data, severity, where, message);
    pthread_mutex_unlock(&context->sink_lock);
}

#define REPORT(severity, where)                                                                    \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    report(context, severity, where, format, arguments);                                           \
    va_end(arguments)

bool report_error(Context *context, Location where, const char *format, ...)
{
    REPORT(SEVERITY_ERROR, where);
    return false;
}

void report_warning(Context *context, Location where, const char *format, ...)
{
    REPORT(SEVERITY_WARNING, where);
}

void report_note(Context *context, Location where, const char *format, ...)
{
    REPORT(SEVERITY_NOTE, where);
}

bool report_hint(Context *context, const char *format, ...)
{
    REPORT(SEVERITY_HINT, NOWHERE);
    return false;
}

void report_progress(Context *context, const char *format, ...)
{
    REPORT(SEVERITY_PROGRESS, NOWHERE);
}

bool context_proceed(Context *context, Location where)
{
    if (!budget_expired(&context->budget))
        return true;
    if (interrupt_requested)
        return report_error(context, where, "interrupted");
    return report_error(context, where, "the time limit (--timeout) was reached here");
}
