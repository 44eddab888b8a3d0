/* The command line. */
#ifndef DLP_SHELL_ARGUMENTS_H
#define DLP_SHELL_ARGUMENTS_H

#include "shell/session.h"

typedef enum Status {
    STATUS_DONE = 0,
    STATUS_ERROR = 1,
    STATUS_USAGE = 2,
    STATUS_VIOLATED = 3,
    STATUS_INTERRUPTED = 130
} Status;

typedef enum OperandKind { OPERAND_FILE, OPERAND_TEXT, OPERAND_FOLDER } OperandKind;

/* A script, the statements of -e, or the folder of -I. */
typedef struct Operand {
    OperandKind kind;
    const char *text;
} Operand;

typedef struct Arguments {
    Operand *operands; /* in the order given; the caller provides room for one per argument */
    size_t operand_count;
    bool interactive, quiet, safe, check_only, help, version;
    Format format;
    uint64_t seed;
    unsigned threads; /* 0 for all cores */
    double timeout;   /* 0 for none */
    size_t memory;    /* 0 for the default */
} Arguments;

/* Reports wrong usage to the console, and returns false. */
bool arguments_parse(Arguments *arguments, int count, char **words, Console *console);
void arguments_print_help(FILE *out);

#endif
