/* Walks over the terms and atoms of a clause. */
#include "parser/clause.h"

void term_visit(Term *term, TermVisitor *visitor, void *data)
{
    visitor(data, term);
    for (uint32_t i = 0; i < term->count; i++)
        term_visit(&term->args[i], visitor, data);
}

void atom_visit_terms(const Atom *atom, TermVisitor *visitor, void *data)
{
    for (uint32_t i = 0; i < atom->arity; i++)
        term_visit(&atom->args[i], visitor, data);
}

void body_visit_terms(const Body *body, TermVisitor *visitor, void *data)
{
    for (uint32_t i = 0; i < body->count; i++)
        literal_visit_terms(&body->literals[i], visitor, data);
}

void aggregate_visit_braces(const Aggregate *aggregate, TermVisitor *visitor, void *data)
{
    if (aggregate->value)
        term_visit(aggregate->value, visitor, data);
    body_visit_terms(&aggregate->body, visitor, data);
}

void literal_visit_outside_braces(const Literal *literal, TermVisitor *visitor, void *data)
{
    if (literal_has_atom(literal)) {
        atom_visit_terms(&literal->atom, visitor, data);
    } else if (literal->kind == LITERAL_COMPARISON) {
        term_visit(literal->left, visitor, data);
        term_visit(literal->right, visitor, data);
    } else {
        term_visit(&literal->aggregate->result, visitor, data);
    }
}

void literal_visit_terms(const Literal *literal, TermVisitor *visitor, void *data)
{
    literal_visit_outside_braces(literal, visitor, data);
    if (literal->kind == LITERAL_AGGREGATE)
        aggregate_visit_braces(literal->aggregate, visitor, data);
}

void clause_visit_terms(const Clause *clause, TermVisitor *visitor, void *data)
{
    atom_visit_terms(&clause->head, visitor, data);
    body_visit_terms(&clause->body, visitor, data);
}

static void visit_atoms(Literal *literal, const Literal *holder, AtomVisitor *visitor, void *data)
{
    if (literal_has_atom(literal)) {
        visitor(data, &literal->atom, holder);
    } else if (literal->kind == LITERAL_AGGREGATE) {
        for (uint32_t i = 0; i < literal->aggregate->body.count; i++)
            visit_atoms(&literal->aggregate->body.literals[i], holder, visitor, data);
    }
}

void body_visit_atoms(const Body *body, AtomVisitor *visitor, void *data)
{
    for (uint32_t i = 0; i < body->count; i++)
        visit_atoms(&body->literals[i], &body->literals[i], visitor, data);
}

void term_mark_variable(void *marks, Term *term)
{
    if (term->kind == TERM_VARIABLE)
        ((bool *)marks)[term->variable] = true;
}

static void count_use(void *uses, Term *term)
{
    if (term->kind == TERM_VARIABLE)
        ((uint32_t *)uses)[term->variable]++;
}

uint32_t *clause_count_uses(Arena *arena, const Clause *clause)
{
    uint32_t *uses = NEW_ARRAY(arena, uint32_t, clause->variable_count);
    clause_visit_terms(clause, count_use, uses);
    return uses;
}
