#include "parser/fault.h"

#include <stdio.h>

bool fault_at(Fault *fault, Location where, const char *format, ...)
{
    if (fault->found) {
        fault->later++;
        return false;
    }
    *fault = (Fault){.found = true, .where = where};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->message, sizeof fault->message, format, arguments);
    va_end(arguments);
    return false;
}

bool fault_hint(Fault *fault, const char *format, ...)
{
    if (fault->later > 0)
        return false;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->hint, sizeof fault->hint, format, arguments);
    va_end(arguments);
    return false;
}

const char *fault_excerpt(Arena *arena, const char *text, size_t length)
{
    size_t kept = 48;
    if (length <= kept)
        return arena_string(arena, text, length);
    while (kept > 0 && (text[kept] & 0xc0) == 0x80)
        kept--;
    return text_format(arena, "%.*s...", (int)kept, text);
}
