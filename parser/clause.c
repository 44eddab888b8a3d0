#include "parser/clause.h"

#include <string.h>

Atom atom_new(Arena *arena, Predicate predicate, const Term *args, uint32_t arity)
{
    return (Atom){
        .predicate = predicate, .arity = arity, .args = COPY_ARRAY(arena, Term, args, arity)};
}

Atom atom_of_row(Arena *arena, Predicate predicate, const Value *row, uint32_t arity)
{
    Atom atom = {.predicate = predicate, .arity = arity, .args = RAW_ARRAY(arena, Term, arity)};
    for (uint32_t i = 0; i < arity; i++)
        atom.args[i] = term_constant(row[i]);
    return atom;
}

Atom atom_general(Arena *arena, Predicate predicate, uint32_t arity)
{
    Atom atom = {.predicate = predicate, .arity = arity, .args = RAW_ARRAY(arena, Term, arity)};
    for (uint32_t i = 0; i < arity; i++)
        atom.args[i] = term_variable(i);
    return atom;
}

bool atom_to_row(const Atom *atom, Value *row)
{
    for (uint32_t i = 0; i < atom->arity; i++) {
        if (atom->args[i].kind != TERM_CONSTANT)
            return false;
    }
    for (uint32_t i = 0; row && i < atom->arity; i++)
        row[i] = atom->args[i].value;
    return true;
}

Literal literal_of_atom(Atom atom, bool negated)
{
    return (Literal){
        .kind = negated ? LITERAL_NEGATED : LITERAL_ATOM, .atom = atom, .where = atom.where};
}

Literal literal_of_comparison(Arena *arena, Term left, Comparison comparison, Term right)
{
    Term *sides = COPY_ARRAY(arena, Term, ((Term[]){left, right}), 2);
    return (Literal){.kind = LITERAL_COMPARISON,
                     .comparison = comparison,
                     .left = &sides[0],
                     .right = &sides[1],
                     .where = left.where};
}

static const char *usual_name(Arena *arena, uint32_t index)
{
    static const char letters[][2] = {"X", "Y", "Z", "W", "V", "U", "A", "B", "C", "D",
                                      "E", "F", "G", "H", "I", "J", "K", "L", "M", "N"};
    const uint32_t count = COUNT_OF(letters);
    if (index < count)
        return letters[index];
    return text_format(arena, "%s%u", letters[index % count], index / count);
}

Clause *clause_new(Arena *arena, Atom head, uint32_t variable_count)
{
    Clause *clause = NEW(arena, Clause);
    clause->kind = head.predicate == NO_PREDICATE && !head.hole ? CLAUSE_QUESTION : CLAUSE_RULE;
    clause->head = head;
    clause->where = head.where;
    clause->variable_count = variable_count;
    clause->variable_names = RAW_ARRAY(arena, const char *, variable_count);
    for (uint32_t i = 0; i < variable_count; i++)
        clause->variable_names[i] = usual_name(arena, i);
    return clause;
}

/* A copy with room for one more item. The array itself may be shared with another clause. */
static void *widened(Arena *arena, const void *items, size_t count, size_t size)
{
    void *copy = arena_raw(arena, count + 1, size);
    return count > 0 ? memcpy(copy, items, count * size) : copy;
}

static bool has_variable_named(const Clause *clause, const char *name)
{
    for (uint32_t i = 0; i < clause->variable_count; i++) {
        if (strcmp(clause->variable_names[i], name) == 0)
            return true;
    }
    return false;
}

uint32_t clause_add_variable(Arena *arena, Clause *clause)
{
    uint32_t count = clause->variable_count, attempt = count;
    const char **names = widened(arena, clause->variable_names, count, sizeof *names);
    do
        names[count] = usual_name(arena, attempt++);
    while (has_variable_named(clause, names[count]));
    clause->variable_names = names;
    return clause->variable_count++;
}

static void body_add(Arena *arena, Body *body, Literal literal)
{
    body->literals = widened(arena, body->literals, body->count, sizeof literal);
    body->literals[body->count++] = literal;
}

void clause_add_literal(Arena *arena, Clause *clause, Literal literal)
{
    body_add(arena, &clause->body, literal);
}

void clause_remove_literal(Clause *clause, uint32_t index)
{
    Literal *gap = &clause->body.literals[index];
    memmove(gap, gap + 1, (--clause->body.count - index) * sizeof *gap);
    Connective *connective = clause->connective;
    if (connective && index < connective->count) {
        double *weight = &connective->weights[index];
        memmove(weight, weight + 1, (--connective->count - index) * sizeof *weight);
    }
}

static Term *copy_terms(Arena *arena, const Term *terms, uint32_t count)
{
    if (!terms)
        return NULL;
    Term *copy = COPY_ARRAY(arena, Term, terms, count);
    for (uint32_t i = 0; i < count; i++)
        copy[i].args = copy_terms(arena, terms[i].args, terms[i].count);
    return copy;
}

static Body copy_body(Arena *arena, Body body);

static Aggregate *copy_aggregate(Arena *arena, const Aggregate *aggregate)
{
    Aggregate *copy = COPY_ARRAY(arena, Aggregate, aggregate, 1);
    copy->result.args = copy_terms(arena, copy->result.args, copy->result.count);
    copy->value = copy_terms(arena, copy->value, 1);
    copy->body = copy_body(arena, copy->body);
    return copy;
}

static Body copy_body(Arena *arena, Body body)
{
    body.literals = COPY_ARRAY(arena, Literal, body.literals, body.count);
    for (uint32_t i = 0; i < body.count; i++) {
        Literal *literal = &body.literals[i];
        if (literal_has_atom(literal)) {
            literal->atom.args = copy_terms(arena, literal->atom.args, literal->atom.arity);
        } else if (literal->kind == LITERAL_COMPARISON) {
            literal->left = copy_terms(arena, literal->left, 1);
            literal->right = copy_terms(arena, literal->right, 1);
        } else {
            literal->aggregate = copy_aggregate(arena, literal->aggregate);
        }
    }
    return body;
}

static const char *copy_name(Arena *arena, const char *name)
{
    return name ? arena_string(arena, name, strlen(name)) : NULL;
}

static Hole *copy_holes(Arena *arena, const Hole *holes, uint32_t count)
{
    Hole *copy = COPY_ARRAY(arena, Hole, holes, count);
    for (uint32_t i = 0; i < count; i++) {
        if (holes[i].domain)
            copy[i].domain = COPY_ARRAY(arena, Candidate, holes[i].domain, holes[i].domain_count);
    }
    return copy;
}

static Connective *copy_connective(Arena *arena, const Connective *connective)
{
    if (!connective)
        return NULL;
    Connective *copy = COPY_ARRAY(arena, Connective, connective, 1);
    copy->weights = COPY_ARRAY(arena, double, connective->weights, connective->count);
    return copy;
}

Clause *clause_copy(Arena *arena, const Clause *clause)
{
    Clause *copy = COPY_ARRAY(arena, Clause, clause, 1);
    copy->head.args = copy_terms(arena, clause->head.args, clause->head.arity);
    copy->body = copy_body(arena, clause->body);
    copy->variable_names = RAW_ARRAY(arena, const char *, clause->variable_count);
    for (uint32_t i = 0; i < clause->variable_count; i++)
        copy->variable_names[i] = copy_name(arena, clause->variable_names[i]);
    copy->holes = copy_holes(arena, clause->holes, clause->hole_count);
    copy->connective = copy_connective(arena, clause->connective);
    copy->name = copy_name(arena, clause->name);
    return copy;
}

Clause *clause_derive(Arena *arena, const Clause *clause)
{
    Clause *copy = clause_copy(arena, clause);
    copy->origin = clause;
    return copy;
}

static void note_nested_argument(void *nested, Atom *atom, const Literal *holder)
{
    (void)holder;
    for (uint32_t i = 0; i < atom->arity; i++)
        *(bool *)nested |= !term_is_flat(&atom->args[i]);
}

static void flatten_atom(Arena *arena, Clause *clause, Body *body, Atom atom)
{
    for (uint32_t i = 0; i < atom.arity; i++) {
        Term nested = atom.args[i];
        if (term_is_flat(&nested))
            continue;
        atom.args[i] = term_variable(clause_add_variable(arena, clause));
        atom.args[i].where = nested.where;
        Comparison comparison = term_is_collection(&nested) ? COMPARE_IN : COMPARE_EQUAL;
        body_add(arena, body, literal_of_comparison(arena, atom.args[i], comparison, nested));
    }
}

static void flatten_body(Arena *arena, Clause *clause, Body *body)
{
    for (uint32_t i = 0; i < body->count; i++) {
        Literal literal = body->literals[i];
        if (literal_has_atom(&literal))
            flatten_atom(arena, clause, body, literal.atom);
        else if (literal.kind == LITERAL_AGGREGATE)
            flatten_body(arena, clause, &literal.aggregate->body);
    }
}

const Clause *clause_flatten(Arena *arena, const Clause *clause)
{
    bool nested = false;
    Atom head = clause->head;
    note_nested_argument(&nested, &head, NULL);
    body_visit_atoms(&clause->body, note_nested_argument, &nested);
    if (!nested)
        return clause;
    Clause *flat = clause_derive(arena, clause);
    flatten_body(arena, flat, &flat->body);
    flatten_atom(arena, flat, &flat->body, flat->head);
    return flat;
}

typedef struct Renaming {
    uint32_t *numbers; /* for each variable, its new index plus 1, or 0 */
    uint32_t count;
} Renaming;

static void renumber(void *data, Term *term)
{
    Renaming *renaming = data;
    if (term->kind != TERM_VARIABLE)
        return;
    if (!renaming->numbers[term->variable])
        renaming->numbers[term->variable] = ++renaming->count;
    term->variable = renaming->numbers[term->variable] - 1;
}

void clause_tidy(Arena *arena, Clause *clause)
{
    /* A learner may have put one array of terms in two places; each must be renumbered once. */
    *clause = *clause_copy(arena, clause);
    Renaming renaming = {NEW_ARRAY(arena, uint32_t, clause->variable_count), 0};
    clause_visit_terms(clause, renumber, &renaming);
    clause->variable_count = renaming.count;
    const uint32_t *uses = clause_count_uses(arena, clause);
    const bool *any = clause_any_variables(arena, clause);
    for (uint32_t i = 0, named = 0; i < clause->variable_count; i++) {
        const char *name = uses[i] == 1 ? "_" : usual_name(arena, named++);
        clause->variable_names[i] = any[i] && uses[i] > 1 ? text_format(arena, "_%s", name) : name;
    }
}
