/* The syntax tree of statements. */
#ifndef DLP_PARSER_STATEMENT_H
#define DLP_PARSER_STATEMENT_H

#include "parser/options.h"

/* Each kind names the fields that it uses, besides `options`. */
typedef enum StatementKind {
    STATEMENT_CLAUSE,    /* clause: a fact, rule, template, constraint or example */
    STATEMENT_CHOICE,    /* clause: `count` alternatives, side by side */
    STATEMENT_QUESTION,  /* clause */
    STATEMENT_RETRACT,   /* clause: a question of one atom, as for the next three */
    STATEMENT_PREDICT,   /* clause */
    STATEMENT_WHY,       /* clause */
    STATEMENT_WHY_NOT,   /* clause */
    STATEMENT_CHECK,     /* nothing */
    STATEMENT_MODELS,    /* nothing */
    STATEMENT_SHOW,      /* subject; predicates, if `show rules p/2.` narrows it */
    STATEMENT_INCLUDE,   /* path, split */
    STATEMENT_USE,       /* name */
    STATEMENT_LOAD,      /* subject or one predicate, path, split */
    STATEMENT_SAVE,      /* subject or one predicate, path */
    STATEMENT_SEMANTICS, /* semantics, which already holds the options */
    STATEMENT_FOREIGN,   /* foreign */
    STATEMENT_NETWORK,   /* name, term: the list of layers */
    STATEMENT_NEURAL,    /* one predicate, name: the network's, term: a range or a set */
    STATEMENT_LEARN,     /* predicates, none for `all`; templates */
    STATEMENT_EVALUATE   /* predicates, none for `all`; split */
} StatementKind;

/* The word after `show`, `load` or `save`. The parser admits only those that fit the verb. */
typedef enum Subject {
    SUBJECT_RELATION, /* no word, but a predicate */
    SUBJECT_RULES,
    SUBJECT_PREDICATES,
    SUBJECT_TEMPLATES,
    SUBJECT_HOLES,
    SUBJECT_MATRICES,
    SUBJECT_PREDICTIONS,
    SUBJECT_TRIPLES,
    SUBJECT_POPPER,
    SUBJECT_TENSORS,
    SUBJECT_WEIGHTS /* load weights from "file" with network = name */
} Subject;

typedef struct Named {
    union {
        Predicate predicate;
        Value name;
    };
    Location where;
} Named;

typedef Vec(Named) Names;

typedef struct Statement {
    StatementKind kind;
    Location where; /* of its first token ... */
    size_t length;  /* ... and the bytes from there to its full stop, inclusive */
    Clause *clause;
    uint32_t count;
    Subject subject;
    Names predicates;
    Names templates; /* after `using` */
    Named name;
    const char *path;
    Location path_where;
    bool has_split; /* `as` or `on` was given */
    Split split;
    Term term;
    Semantics *semantics;
    Foreign *foreign;
    Options options;
} Statement;

#endif
