/* A predicate as it is computed on demand, for one set of bound columns. */
#ifndef DLP_EVAL_DATALOG_ADORNED_H
#define DLP_EVAL_DATALOG_ADORNED_H

#include "eval/datalog/store.h"

typedef struct Adorned {
    Demand demand; /* first: its call is given a pointer to it */
    struct Adorned *next;
    Node *node;
    Table *keys; /* that were asked for */
    Table *answers;
    struct Adorned *outward; /* what other components ask in its place; NULL until one does */
} Adorned;

/* The arguments of an atom that make up its key. */
static inline Atom atom_key(Arena *arena, const Atom *atom, Columns key)
{
    Atom part = {.predicate = NO_PREDICATE, .args = RAW_ARRAY(arena, Term, columns_count(key))};
    for (uint32_t i = 0; i < atom->arity; i++)
        if (columns_have(key, i))
            part.args[part.arity++] = atom->args[i];
    return part;
}

/* An atom that reads a table, whatever its predicate. */
static inline Subgoal subgoal_of_table(Arena *arena, Table *table, Atom atom)
{
    Subgoal subgoal = subgoal_of_terms(arena, atom.args, atom.arity);
    subgoal.relation = &table->relation;
    return subgoal;
}

#endif
