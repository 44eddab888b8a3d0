/* Puts into words why a token does not fit, with a hint where the slip is a usual one. */
#ifndef DLP_PARSER_DIAGNOSE_H
#define DLP_PARSER_DIAGNOSE_H

#include "lexer/lexer.h"
#include "parser/fault.h"

typedef struct Misfit {
    const Source *source;
    Token first;    /* of the statement */
    Token previous; /* of kind TOKEN_END if the misfit is the first */
    Token found;
    Lexer after;              /* reads on from it */
    bool fits[TOKEN_DOT + 1]; /* the kinds that the grammar would have taken */
} Misfit;

void diagnose(Fault *fault, Arena *scratch, const Misfit *misfit);

#endif
