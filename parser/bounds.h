/* The limits on what is written, with MAX_ARITY. They keep every recursive walk over a clause
 * shallow and every quadratic one quick. dlp(5) states them. */
#ifndef DLP_PARSER_BOUNDS_H
#define DLP_PARSER_BOUNDS_H

enum {
    MAX_NESTING = 256,    /* levels of a term; each operator of a chain is one */
    MAX_LITERALS = 1000,  /* in a clause, with those in its aggregates */
    MAX_VARIABLES = 1000, /* in a clause; each `_` and each computed argument is one */
    MAX_HOLES = 100,      /* in a template */
    MAX_OPTIONS = 100     /* in a statement */
};

#endif
