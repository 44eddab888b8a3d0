/* A string under construction. Start one as `Text text = {.arena = arena};`. */
#ifndef DLP_BASE_TEXT_H
#define DLP_BASE_TEXT_H

#include "base/arena.h"

#include <stdarg.h>

#define PRINTF_LIKE(format_index, first) __attribute__((format(printf, format_index, first)))

typedef struct Text {
    Arena *arena;
    char *bytes; /* terminated, once anything has been added */
    size_t length, capacity;
} Text;

void text_append(Text *text, const char *bytes, size_t length);
void text_puts(Text *text, const char *string);
void text_putc(Text *text, char byte);
void text_printf(Text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_vprintf(Text *text, const char *format, va_list arguments) PRINTF_LIKE(2, 0);
/* The fewest digits that read back as exactly `number`. */
void text_real(Text *text, double number);
void text_truncate(Text *text, size_t length);
/* Valid until the next change; "" when empty. */
const char *text_string(const Text *text);

char *text_format(Arena *arena, const char *format, ...) PRINTF_LIKE(2, 3);

/* The fewest edits of single bytes, swaps of neighbours included, that turn `a` into `b`, ignoring
 * ASCII case; SIZE_MAX if that is too many for one to be a slip for the other. */
size_t text_slip_distance(const char *a, const char *b);

#endif
