#include "parser/scope.h"

#include "parser/clause.h"

typedef struct Locals {
    Arena *arena;
    Vec(const char *) names;
    bool *outside;    /* for each written variable: it occurs outside all braces */
    uint32_t *owners; /* for the others: the last aggregate that used it, from 1 ... */
    uint32_t *copies; /* ... and its index there */
    uint32_t aggregate;
} Locals;

static void localise(void *data, Term *term)
{
    Locals *locals = data;
    if (term->kind != TERM_VARIABLE || locals->outside[term->variable])
        return;
    uint32_t written = term->variable;
    if (!locals->owners[written]) {
        locals->copies[written] = written;
    } else if (locals->owners[written] != locals->aggregate) {
        locals->copies[written] = (uint32_t)locals->names.count;
        vec_push(locals->arena, &locals->names, locals->names.items[written]);
    }
    locals->owners[written] = locals->aggregate;
    term->variable = locals->copies[written];
}

static uint32_t count_aggregates(const Body *body)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < body->count; i++)
        count += body->literals[i].kind == LITERAL_AGGREGATE;
    return count;
}

void scope_separate_locals(Arena *arena, Clause *clauses, uint32_t count)
{
    const Body *body = &clauses->body;
    if (count_aggregates(body) < 2)
        return;
    uint32_t written = clauses->variable_count;
    Locals locals = {.arena = arena,
                     .outside = NEW_ARRAY(arena, bool, written),
                     .owners = NEW_ARRAY(arena, uint32_t, written),
                     .copies = NEW_ARRAY(arena, uint32_t, written)};
    for (uint32_t i = 0; i < written; i++)
        vec_push(arena, &locals.names, clauses->variable_names[i]);
    for (uint32_t i = 0; i < count; i++)
        atom_visit_terms(&clauses[i].head, term_mark_variable, locals.outside);
    for (uint32_t i = 0; i < body->count; i++)
        literal_visit_outside_braces(&body->literals[i], term_mark_variable, locals.outside);
    for (uint32_t i = 0; i < body->count; i++) {
        locals.aggregate = i + 1;
        if (body->literals[i].kind == LITERAL_AGGREGATE)
            aggregate_visit_braces(body->literals[i].aggregate, localise, &locals);
    }
    for (uint32_t i = 0; i < count; i++) {
        clauses[i].variable_names = locals.names.items;
        clauses[i].variable_count = (uint32_t)locals.names.count;
    }
}

typedef struct Answers {
    Clause *clause;
    bool *wanted;
} Answers;

static void list_answer(void *data, Term *term)
{
    Answers *answers = data;
    Clause *clause = answers->clause;
    if (term->kind != TERM_VARIABLE || !answers->wanted[term->variable] ||
        clause->variable_names[term->variable][0] == '_')
        return;
    answers->wanted[term->variable] = false;
    clause->head.args[clause->head.arity++] = *term;
}

void scope_list_answers(Arena *arena, Clause *clause)
{
    Answers answers = {clause, clause_matched_variables(arena, clause)};
    clause->head.args = RAW_ARRAY(arena, Term, clause->variable_count);
    body_visit_terms(&clause->body, list_answer, &answers);
}
