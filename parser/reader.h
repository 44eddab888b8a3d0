/* Reads a text one statement at a time, so that each can run before the next is read. */
#ifndef DLP_PARSER_READER_H
#define DLP_PARSER_READER_H

#include "parser/statement.h"

typedef struct Reader Reader;

typedef enum ReadResult {
    READ_STATEMENT,
    READ_END,
    READ_ERROR /* reported; the reader has moved on to the next statement */
} ReadResult;

typedef enum Dialect {
    DIALECT_DLP,
    /* Popper's files. A one-element tuple `(t,)` and other tuples read as lists, and what cannot be
     * read as a clause is skipped with a note, as are constraints. Gives only clauses. */
    DIALECT_POPPER
} Dialect;

/* The text of `source` is followed by a NUL, and outlives every location in the statements. */
Reader *reader_new(Context *context, Arena *arena, const Source *source, Dialect dialect);

/* The statement belongs to `arena`, and has passed every check that needs no data. */
ReadResult reader_next(Reader *reader, Arena *arena, Statement *statement);

/* Whether a text stops between two statements, or after a fault that no more text could mend,
 * rather than within one, a comment or a quotation. Reports nothing. */
bool reader_is_complete(Context *context, Arena *scratch, const Source *source);

#endif
