/* What a statement says of a data file: the options of `load` and `save`. */
#ifndef DLP_IO_TABLE_OPTIONS_H
#define DLP_IO_TABLE_OPTIONS_H

#include "parser/options.h"

typedef enum TableFormat {
    TABLE_UNKNOWN, /* to be told from the content */
    TABLE_CSV,
    TABLE_TSV,
    TABLE_JSON,
    TABLE_NTRIPLES,
    TABLE_TURTLE,
    TABLE_FACTS /* a script */
} TableFormat;

typedef enum ColumnType { COLUMN_AUTO, COLUMN_SYMBOL, COLUMN_NUMBER, COLUMN_INTEGER } ColumnType;

typedef enum HeaderRule { HEADER_DETECT, HEADER_PRESENT, HEADER_ABSENT } HeaderRule;

typedef struct Column {
    const char *name; /* or NULL, if it is given by ... */
    uint32_t place;   /* ... its place, from 0 */
    Location where;
} Column;

/* What is NULL or 0 was not given. */
typedef struct TableOptions {
    const char *path;
    Location where; /* of the path */
    TableFormat format;
    uint32_t width; /* the columns to take; 0 for as many as there are */
    Column *columns;
    ColumnType *types;
    const char *encoding;
    const char *blank_prefix; /* for the labels of blank nodes */
    HeaderRule header;
    uint32_t skip;   /* lines above the table */
    uint32_t window; /* the bytes to read at a time, at least 8; for tests */
    char separator;
    char decimal; /* '.' or ',' */
    bool triples; /* the columns are a head, a relation and a tail */
} TableOptions;

/* The keys that table_options_read() looks at, as options_allow() takes them. */
#define TABLE_KEYS "columns header separator encoding types decimal skip format"

/* Fills in `table`, whose path, place, width and `triples` are set. Other keys are left alone. */
bool table_options_read(Context *context, Arena *arena, const Options *options,
                        TableOptions *table);

/* Whether a name in a file is `wanted`, whatever its letter case, with `_` or `-` for a space. */
bool column_name_matches(const char *name, size_t length, const char *wanted);

#endif
