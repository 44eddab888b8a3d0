/* Comparing and hashing clauses up to the renaming of their variables and holes. */
#include "parser/clause.h"

#include "base/hash.h"

#include <string.h>

/* Numbers the variables and holes of a clause from 1 as they are met, which makes variants equal.
 * The holes follow the variables in `numbers`. */
typedef struct Numbering {
    const Clause *clause;
    uint32_t *numbers;
    uint32_t count;
    uint64_t hash;
} Numbering;

static uint32_t number_of(Numbering *numbering, uint32_t index)
{
    if (!numbering->numbers[index])
        numbering->numbers[index] = ++numbering->count;
    return numbering->numbers[index];
}

/* What tells a term from others of its kind, leaving its arguments aside. */
static uint32_t term_key(Numbering *numbering, const Term *term)
{
    if (term->kind == TERM_VARIABLE)
        return number_of(numbering, term->variable);
    if (term->kind == TERM_OPERATION)
        return term->operation;
    return term->kind == TERM_CONSTANT || term->kind == TERM_CALL ? term->value : 0;
}

static uint64_t atom_key(Numbering *numbering, const Atom *atom)
{
    if (!atom->hole)
        return atom->predicate;
    return pair_key(number_of(numbering, numbering->clause->variable_count + atom->hole - 1), 0);
}

static bool same_terms(Numbering pair[2], const Term *a, const Term *b, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (a[i].kind != b[i].kind || a[i].count != b[i].count ||
            term_key(&pair[0], &a[i]) != term_key(&pair[1], &b[i]) ||
            !same_terms(pair, a[i].args, b[i].args, a[i].count))
            return false;
    }
    return true;
}

static bool same_domain(const Hole *a, const Hole *b)
{
    if (a->domain_count != b->domain_count)
        return false;
    for (uint32_t i = 0; i < a->domain_count; i++) {
        const Candidate *x = &a->domain[i], *y = &b->domain[i];
        if (x->predicate != y->predicate || x->inverse != y->inverse || x->negated != y->negated)
            return false;
    }
    return true;
}

static bool same_atom(Numbering pair[2], const Atom *a, const Atom *b)
{
    if (a->arity != b->arity || atom_key(&pair[0], a) != atom_key(&pair[1], b))
        return false;
    if (a->hole &&
        !same_domain(&pair[0].clause->holes[a->hole - 1], &pair[1].clause->holes[b->hole - 1]))
        return false;
    return same_terms(pair, a->args, b->args, a->arity);
}

static bool same_body(Numbering pair[2], const Body *a, const Body *b);

static bool same_aggregate(Numbering pair[2], const Aggregate *a, const Aggregate *b)
{
    if (a->kind != b->kind || !a->value != !b->value)
        return false;
    if (a->value && b->value && !same_terms(pair, a->value, b->value, 1))
        return false;
    return same_terms(pair, &a->result, &b->result, 1) && same_body(pair, &a->body, &b->body);
}

static bool same_literal(Numbering pair[2], const Literal *a, const Literal *b)
{
    if (a->kind != b->kind)
        return false;
    if (literal_has_atom(a))
        return same_atom(pair, &a->atom, &b->atom);
    if (a->kind == LITERAL_AGGREGATE)
        return same_aggregate(pair, a->aggregate, b->aggregate);
    return a->comparison == b->comparison && same_terms(pair, a->left, b->left, 1) &&
           same_terms(pair, a->right, b->right, 1);
}

static bool same_body(Numbering pair[2], const Body *a, const Body *b)
{
    if (a->count != b->count)
        return false;
    for (uint32_t i = 0; i < a->count; i++) {
        if (!same_literal(pair, &a->literals[i], &b->literals[i]))
            return false;
    }
    return true;
}

static bool same_role(const Clause *a, const Clause *b)
{
    if (a->kind != b->kind || a->choice != b->choice)
        return false;
    if (a->kind == CLAUSE_EXAMPLE)
        return a->split == b->split && a->label == b->label;
    return a->name && b->name ? strcmp(a->name, b->name) == 0 : a->name == b->name;
}

bool clause_same(const Clause *a, const Clause *b)
{
    uint32_t first = a->variable_count + a->hole_count;
    uint32_t numbers[first + b->variable_count + b->hole_count + 1];
    memset(numbers, 0, sizeof numbers);
    Numbering pair[2] = {{.clause = a, .numbers = numbers},
                         {.clause = b, .numbers = numbers + first}};
    return same_role(a, b) && same_atom(pair, &a->head, &b->head) &&
           same_body(pair, &a->body, &b->body);
}

static void hash_term(void *data, Term *term)
{
    Numbering *numbering = data;
    uint64_t key = pair_key(term->kind, term_key(numbering, term));
    numbering->hash = hash_combine(numbering->hash, key);
}

static void hash_atom(void *data, Atom *atom, const Literal *holder)
{
    Numbering *numbering = data;
    uint64_t key = atom_key(numbering, atom);
    numbering->hash = hash_combine(numbering->hash + holder->kind, key);
}

uint64_t clause_hash(const Clause *clause)
{
    uint32_t numbers[clause->variable_count + clause->hole_count + 1];
    memset(numbers, 0, sizeof numbers);
    Numbering numbering = {.clause = clause, .numbers = numbers};
    numbering.hash = hash_combine(clause->kind, atom_key(&numbering, &clause->head));
    body_visit_atoms(&clause->body, hash_atom, &numbering);
    clause_visit_terms(clause, hash_term, &numbering);
    return numbering.hash;
}
