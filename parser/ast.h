/* The syntax tree of clauses. It is also the form that rewrites and learners work in: they build
 * clauses like these, and the printer turns any of them back into text. */
#ifndef DLP_PARSER_AST_H
#define DLP_PARSER_AST_H

#include "base/context.h"

typedef enum TermKind {
    TERM_CONSTANT,
    TERM_VARIABLE,
    TERM_OPERATION, /* one or two arguments */
    TERM_CALL,      /* f(X), with the name as its value; also a layer of a network */
    TERM_RANGE,     /* 1..5: two arguments */
    TERM_SET,       /* {a, b} */
    TERM_LIST       /* [a, b]: only in options and networks */
} TermKind;

typedef enum Operator {
    OPERATOR_ADD,
    OPERATOR_SUBTRACT,
    OPERATOR_MULTIPLY,
    OPERATOR_DIVIDE,
    OPERATOR_FLOOR_DIVIDE,
    OPERATOR_MODULO,
    OPERATOR_NEGATE
} Operator;

typedef struct Term {
    TermKind kind;
    union {
        Value value;
        uint32_t variable; /* its index in the clause */
        Operator operation;
    };
    uint32_t count;
    struct Term *args;
    Location where;
} Term;

typedef struct Atom {
    Predicate predicate; /* NO_PREDICATE for a hole, and for the head of a question or constraint */
    uint32_t hole;       /* its index in the clause plus 1, or 0 */
    uint32_t arity;
    Term *args;
    Location where;
} Atom;

typedef enum Comparison {
    COMPARE_EQUAL,
    COMPARE_UNEQUAL,
    COMPARE_LESS,
    COMPARE_AT_MOST,
    COMPARE_GREATER,
    COMPARE_AT_LEAST,
    COMPARE_IN /* the right side is a range or a set */
} Comparison;

typedef enum AggregateKind {
    AGGREGATE_COUNT,
    AGGREGATE_SUM,
    AGGREGATE_MIN,
    AGGREGATE_MAX,
    AGGREGATE_MEAN
} AggregateKind;

/* In the order of AggregateKind. */
#define AGGREGATE_NAMES "count sum min max mean"

typedef struct Literal Literal;

typedef struct Body {
    Literal *literals;
    uint32_t count;
} Body;

/* result = kind { value : body }. A variable that is local to the braces has an index of its own,
 * even if other braces use the same name. */
typedef struct Aggregate {
    AggregateKind kind;
    Term result;
    Term *value; /* NULL for a count without one */
    Body body;
} Aggregate;

typedef enum LiteralKind {
    LITERAL_ATOM,
    LITERAL_NEGATED, /* a variable that occurs in no other literal, nor in the head, means "any" */
    LITERAL_COMPARISON,
    LITERAL_AGGREGATE
} LiteralKind;

struct Literal {
    LiteralKind kind;
    union {
        Atom atom;
        struct {
            Comparison comparison;
            Term *left, *right;
        };
        Aggregate *aggregate;
    };
    Location where;
};

/* A predicate that a hole may stand for. */
typedef struct Candidate {
    Predicate predicate;
    bool inverse, negated;
    Location where;
} Candidate;

typedef struct Hole {
    Value name; /* without its question mark */
    uint32_t arity;
    Candidate *domain; /* NULL unless `where` gives one */
    uint32_t domain_count;
    Location where;
} Hole;

typedef enum WeightKind {
    WEIGHT_NONE,
    WEIGHT_FIXED,
    WEIGHT_OPEN,  /* `?`: to be learned; the value is where it starts, 0.5 unless given */
    WEIGHT_FITTED /* was `?`; prints as its value */
} WeightKind;

typedef struct Weight {
    WeightKind kind;
    double value;
} Weight;

/* A body written `bias :: (w1 :: p, w2 :: q)`, after Sen et al. (2022). */
typedef struct Connective {
    double bias;
    double *weights; /* one for each of the first `count` literals */
    uint32_t count;
} Connective;

typedef enum Split { SPLIT_TRAIN, SPLIT_VALID, SPLIT_TEST, SPLIT_COUNT } Split;
#define SPLIT_NAMES "train valid test"
typedef enum Label { LABEL_POSITIVE, LABEL_NEGATIVE, LABEL_COUNT } Label;

typedef enum ClauseKind {
    CLAUSE_RULE,       /* a fact if it has no body; a template if it has holes */
    CLAUSE_CONSTRAINT, /* its head lists the named variables, as a question's does */
    CLAUSE_QUESTION,   /* its head lists the variables to answer with, in order of appearance */
    CLAUSE_EXAMPLE     /* its head is the atom inside pos() or neg() */
} ClauseKind;

typedef struct Clause {
    ClauseKind kind;
    Atom head;
    Body body;
    uint32_t variable_count, hole_count;
    const char **variable_names; /* each `_` is a variable of its own, named "_" */
    Hole *holes;
    Weight weight;
    Connective *connective; /* or NULL */
    /* The alternatives of a choice share this number, their body and their variables. 0 if none. */
    uint32_t choice;
    const char *name; /* of a named template, or NULL */
    Split split;      /* of an example, as is the label */
    Label label;
    bool learned;                /* by a `learn` statement ... */
    Predicate learned_for;       /* ... for this target */
    const struct Clause *origin; /* the clause that a rewrite made this one from, or NULL */
    uint64_t serial;             /* the order in which the program got its clauses */
    Location where;
} Clause;

typedef Vec(const Clause *) Clauses;

typedef enum SemanticsKind {
    SEMANTICS_MAX_PRODUCT,
    SEMANTICS_SUM_PRODUCT,
    SEMANTICS_VOTE,
    SEMANTICS_LOGISTIC,
    SEMANTICS_MAX_MIN,
    SEMANTICS_LUKASIEWICZ,
    SEMANTICS_LNN,
    SEMANTICS_PROBABILITY
} SemanticsKind;

/* In the order of SemanticsKind, as option_word() takes them. */
#define SEMANTICS_NAMES "max_product sum_product vote logistic max_min lukasiewicz lnn probability"

static inline bool semantics_has_bias(SemanticsKind kind)
{
    return kind == SEMANTICS_LOGISTIC || kind == SEMANTICS_LNN;
}

/* One `semantics` declaration. */
typedef struct Semantics {
    SemanticsKind kind;
    uint32_t steps; /* 0 for the fixpoint */
    bool distinct;
    double bias;      /* unless given: 1 for lnn, else 0 */
    Predicate *named; /* after `for` ... */
    uint32_t count;   /* ... or 0, for the default */
    bool learned;     /* made by a `learn` statement */
    Location where;
} Semantics;

typedef enum ForeignType {
    FOREIGN_INT,
    FOREIGN_INT32,
    FOREIGN_FLOAT,
    FOREIGN_BOOL,
    FOREIGN_SYMBOL
} ForeignType;

/* In the order of ForeignType. */
#define FOREIGN_TYPE_NAMES "int int32 float bool symbol"

/* foreign name(parameters) -> result from "library". */
typedef struct Foreign {
    Value name;
    ForeignType *parameters, result;
    uint32_t count;
    const char *library;
    Location where;
} Foreign;

#endif
