/* Rules whose body is a path through binary relations, in the form that walks use:
 *
 *   a chain     r(X, Y) :- a(X, A), b(Y, A).     which may add  not g(X, _)  and  not h(_, Y)
 *   anchored    r(X, c) :- a(X, A), b(A, d).     or r(c, Y), or r(X, X); d may also be _ or X
 */
#ifndef DLP_EVAL_MATRIX_PATH_RULE_H
#define DLP_EVAL_MATRIX_PATH_RULE_H

#include "eval/matrix/view.h"
#include "parser/ast.h"

enum { MAX_HOPS = 8 };

/* In place of a constant: a variable of its own, and the variable that the path starts from. */
#define ENTITY_ANY (NONE - 1)
#define ENTITY_SELF (NONE - 2)

typedef struct PathRule {
    Hop hops[MAX_HOPS]; /* from the head's variable; from the first, for a chain */
    uint8_t length;
    bool anchored;
    uint8_t side; /* the argument of the head that the path starts from */
    union {
        Hop lacks[2]; /* of a chain: a hop that must not leave each argument, or NONE */
        struct {
            Entity anchor; /* the other argument of the head */
            Entity end;    /* of the path; NONE for a constant that the graph does not have */
        };
    };
} PathRule;

typedef Vec(PathRule) PathRules;

/* A chain with no hops yet. */
static inline PathRule path_chain(void)
{
    return (PathRule){.lacks = {NONE, NONE}};
}

/* False if the clause has another shape. Without a graph, constants become NONE. `variables` is
 * NULL, or receives the variable at each of the `length` + 1 places of the path, or NONE. */
bool path_rule_read(const Clause *clause, const Graph *graph, PathRule *out, uint32_t *variables);
/* The clause, without a weight. */
Clause *path_rule_clause(Arena *arena, const Graph *graph, Predicate head, const PathRule *rule);

/* A search for the matches of one rule's path, one by one. It takes no notice of `lacks`. */
typedef struct PathSearch {
    const View *view;
    bool distinct; /* variables take different entities */
    bool counting; /* otherwise it stops at the first match, which is left in `places` */
    Entity places[MAX_HOPS + 1];
} PathSearch;

/* How many matches start at `from`, and for a chain end at `to`. */
double path_rule_matches(PathSearch *search, const PathRule *rule, Entity from, Entity to);

#endif
