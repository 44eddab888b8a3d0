/* The predicates that an engine has been asked about, in strongly connected components, with all
 * that it has computed for them. It learns of a predicate only when a question depends on it. */
#ifndef DLP_EVAL_DATALOG_STORE_H
#define DLP_EVAL_DATALOG_STORE_H

#include "base/hash.h"
#include "eval/datalog/fixpoint.h"

/* How a rule uses an atom, from the weakest to the strictest. */
typedef enum Usage { USAGE_POSITIVE, USAGE_EXTREMUM, USAGE_AGGREGATE, USAGE_NEGATION } Usage;

typedef struct Edge {
    Predicate predicate;
    Usage usage;    /* the strictest of all its uses */
    Location where; /* of one like that */
} Edge;

typedef Vec(Edge) Edges;
typedef struct Component Component;

/* A predicate, or a helper that a rewrite has added to a component. */
typedef struct Node {
    Predicate predicate; /* NO_PREDICATE for a helper */
    uint32_t arity;
    Component *component;
    uint32_t member; /* its place there */
    uint64_t stamp, lineage;
    Edges edges;
    bool derived;   /* has a rule that is more than a fact with a weight */
    bool has_facts; /* with or without weights */
    size_t facts_at_first;
    size_t facts_taken; /* by `stated` */
    Table *stated;      /* these three are NULL until they are needed */
    Table *whole;
    struct Adorned *adorned;
    Vec(Rule) rules;         /* once the component is prepared */
    const Literal *extremum; /* for a helper with no rules, that selects from the member before */
    double size;             /* see Prospect */
} Node;

/* A component that another uses. */
typedef struct Use {
    Component *component;
    bool monotone;
} Use;

typedef struct Store Store;

struct Component {
    Store *store;
    Arena *arena;
    Vec(Node *) members;
    Vec(Use) uses;
    uint32_t height; /* the longest chain of uses from it */
    bool recursive;
    bool monotone; /* has no recursion through min or max */
    bool fallible; /* it, or one below it, has a rule that computes */
    /* A node, here or below, on a cycle through negation or an aggregate; or NULL. */
    const Node *unstratified;
    Fixpoint *whole, *on_demand; /* or NULL */
    bool prepared;
    double effort;        /* a guess at the work of computing it in full; 0 until it is needed */
    bool underpinned;     /* see derive_approach() */
    bool touched, doomed; /* while the store follows a change */
};

/* A predicate whose node belongs to the parent. */
typedef struct Loan {
    Predicate predicate;
    uint64_t stamp;
} Loan;

struct Store {
    Catalog catalog; /* first: its calls are given a pointer to it */
    Store *parent;   /* or NULL */
    Arena *arena;
    Map places; /* from a predicate to its place in `nodes` */
    Vec(Node *) nodes;
    Vec(Component *) components; /* its own; each after those that it uses */
    Vec(Loan) loans;
    uint64_t stamp, functions;                   /* of the program, when it was last followed */
    unsigned long generation, parent_generation; /* new whenever a component goes */
};

/* Drops everything. Cannot fail. */
void store_reset(Store *store);
/* Drops or marks what the changes to the program since the last call affect. */
void store_follow(Store *store);
/* Drops what a failure has left half done. */
void store_recover(Store *store);

/* NULL if it is not known yet. */
Node *store_find(const Store *store, Predicate predicate);
void store_enter(Store *store, Predicate predicate, Node *node);
/* Its facts, with and without weights. */
Table *node_stated(Node *node);
bool clause_is_fact(const Clause *clause);

#endif
