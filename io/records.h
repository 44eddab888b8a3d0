/* Splits delimited text into records of fields: CSV by RFC 4180, and its relatives.
 *
 * A line ends in LF, CRLF or CR. Spaces round a field are no part of it, unless inside quotes. */
#ifndef DLP_IO_RECORDS_H
#define DLP_IO_RECORDS_H

#include "base/context.h"

enum { MAX_FIELDS = 1 << 20 };

/* A stretch of the source, less its quotes. */
typedef struct Field {
    const char *text;
    size_t length;
    bool quoted;
    bool escaped; /* it holds doubled quotes or a CR: see records_text() */
} Field;

/* Set the first four members to start one. */
typedef struct Records {
    const Source *source;
    Arena *arena;
    char separator; /* a space stands for any run of spaces and tabs */
    bool quoting;
    size_t next;          /* the offset of the next record */
    size_t start;         /* that of the current one, ... */
    Vec(Field) fields;    /* ... which has at least one field */
    size_t filled;        /* how many there are, less the bare empty ones at the end */
    char line_end;        /* the latest: '\n', '\r', or 'w' for CRLF */
    const char *fault;    /* what is wrong with the next record, once reading has stopped, ... */
    const char *fault_at; /* ... and where */
} Records;

/* Moves to the next record, even a blank one. False at the end, and at a fault. */
bool records_next(Records *records);
/* The same, past those that have nothing but separators. */
bool records_next_filled(Records *records);

/* What a field of the current record says: its own text, or a copy in `buffer`. In a file with
 * Windows or Mac line ends, those within quotes become LF. */
const char *records_text(const Records *records, const Field *field, Text *buffer, size_t *length);

bool records_can_separate(char byte);

#endif
