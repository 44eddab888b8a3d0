/* The first thing found wrong with a statement. It is kept rather than reported, because the reader
 * may make of it an error, a note, or nothing. */
#ifndef DLP_PARSER_FAULT_H
#define DLP_PARSER_FAULT_H

#include "base/context.h"

typedef struct Fault {
    bool found;
    unsigned later; /* how many came after it */
    Location where;
    char message[400];
    char hint[400]; /* or "" */
} Fault;

static inline void fault_clear(Fault *fault)
{
    fault->found = false;
}

/* Both return false. A hint belongs to the fault before it, and is dropped with it. */
bool fault_at(Fault *fault, Location where, const char *format, ...) PRINTF_LIKE(3, 4);
bool fault_hint(Fault *fault, const char *format, ...) PRINTF_LIKE(2, 3);

/* A user's text, cut between characters to a length that suits a message. */
const char *fault_excerpt(Arena *arena, const char *text, size_t length);

#endif
