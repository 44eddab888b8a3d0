/* Which variables of a clause its body binds. Binding is a least fixpoint, so the order of the
 * literals does not matter. */
#include "parser/clause.h"

#include <string.h>

static uint32_t count_arguments(const Atom *atom, uint32_t variable)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < atom->arity; i++)
        count += atom->args[i].kind == TERM_VARIABLE && atom->args[i].variable == variable;
    return count;
}

/* An "any" is a variable whose every use is a whole argument of one negated atom. */
static void mark_any(const Body *body, const uint32_t *uses, bool *any)
{
    for (uint32_t i = 0; i < body->count; i++) {
        const Literal *literal = &body->literals[i];
        if (literal->kind == LITERAL_AGGREGATE)
            mark_any(&literal->aggregate->body, uses, any);
        for (uint32_t j = 0; literal->kind == LITERAL_NEGATED && j < literal->atom.arity; j++) {
            const Term *arg = &literal->atom.args[j];
            if (arg->kind == TERM_VARIABLE)
                any[arg->variable] =
                    count_arguments(&literal->atom, arg->variable) == uses[arg->variable];
        }
    }
}

bool *clause_any_variables(Arena *arena, const Clause *clause)
{
    bool *any = NEW_ARRAY(arena, bool, clause->variable_count);
    mark_any(&clause->body, clause_count_uses(arena, clause), any);
    return any;
}

bool *clause_matched_variables(Arena *arena, const Clause *clause)
{
    bool *matched = NEW_ARRAY(arena, bool, clause->variable_count);
    const bool *any = clause_any_variables(arena, clause);
    atom_visit_terms(&clause->head, term_mark_variable, matched);
    for (uint32_t i = 0; i < clause->body.count; i++)
        literal_visit_outside_braces(&clause->body.literals[i], term_mark_variable, matched);
    for (uint32_t i = 0; i < clause->variable_count; i++)
        matched[i] &= !any[i];
    return matched;
}

/* These give the first variable that is not `bound`, or NULL. */

static const Term *unbound_in_terms(const Term *terms, uint32_t count, const bool *bound)
{
    const Term *found = NULL;
    for (uint32_t i = 0; i < count && !found; i++) {
        if (terms[i].kind == TERM_VARIABLE && !bound[terms[i].variable])
            return &terms[i];
        found = unbound_in_terms(terms[i].args, terms[i].count, bound);
    }
    return found;
}

static const Term *unbound_in_braces(const Aggregate *aggregate, bool *bound, uint32_t count);

static const Term *unbound_in_literal(const Literal *literal, const bool *bound, uint32_t count)
{
    if (literal_has_atom(literal))
        return unbound_in_terms(literal->atom.args, literal->atom.arity, bound);
    if (literal->kind == LITERAL_COMPARISON) {
        /* The right side is first, since it is what `X = ...` waits for. */
        const Term *found = unbound_in_terms(literal->right, 1, bound);
        return found ? found : unbound_in_terms(literal->left, 1, bound);
    }
    bool inside[count + 1];
    memcpy(inside, bound, count);
    const Term *found = unbound_in_braces(literal->aggregate, inside, count);
    return found ? found : unbound_in_terms(&literal->aggregate->result, 1, inside);
}

static const Term *unbound_in_body(const Body *body, const bool *bound, uint32_t count)
{
    const Term *found = NULL;
    for (uint32_t i = 0; i < body->count && !found; i++)
        found = unbound_in_literal(&body->literals[i], bound, count);
    return found;
}

/* These mark what they can bind, and tell whether any of it is new. */

static bool bind_term(const Term *term, bool *bound)
{
    if (term->kind != TERM_VARIABLE || bound[term->variable])
        return false;
    bound[term->variable] = true;
    return true;
}

static bool bind_comparison(const Literal *literal, bool *bound)
{
    if (literal->comparison != COMPARE_EQUAL && literal->comparison != COMPARE_IN)
        return false;
    if (!unbound_in_terms(literal->right, 1, bound))
        return bind_term(literal->left, bound);
    return !unbound_in_terms(literal->left, 1, bound) && bind_term(literal->right, bound);
}

/* Once its braces are safe, an aggregate binds its result and the variables that group it. */
static bool bind_aggregate(const Aggregate *aggregate, bool *bound, uint32_t count)
{
    bool inside[count + 1];
    memcpy(inside, bound, count);
    if (unbound_in_braces(aggregate, inside, count))
        return false;
    bind_term(&aggregate->result, inside);
    bool changed = memcmp(bound, inside, count) != 0;
    memcpy(bound, inside, count);
    return changed;
}

static bool bind_literal(const Literal *literal, bool *bound, uint32_t count)
{
    if (literal->kind == LITERAL_COMPARISON)
        return bind_comparison(literal, bound);
    if (literal->kind == LITERAL_AGGREGATE)
        return bind_aggregate(literal->aggregate, bound, count);
    bool changed = false;
    for (uint32_t i = 0; literal->kind == LITERAL_ATOM && i < literal->atom.arity; i++)
        changed |= bind_term(&literal->atom.args[i], bound);
    return changed;
}

static void bind_body(const Body *body, bool *bound, uint32_t count)
{
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t i = 0; i < body->count; i++)
            changed |= bind_literal(&body->literals[i], bound, count);
    }
}

static const Term *unbound_in_braces(const Aggregate *aggregate, bool *bound, uint32_t count)
{
    bind_body(&aggregate->body, bound, count);
    const Term *found = unbound_in_body(&aggregate->body, bound, count);
    return found || !aggregate->value ? found : unbound_in_terms(aggregate->value, 1, bound);
}

/* What an equation for the variable waits for, or NULL. */
static const Term *awaited_by(const Term *variable, const Body *body, const bool *bound)
{
    for (uint32_t i = 0; i < body->count; i++) {
        const Literal *literal = &body->literals[i];
        if (literal->kind == LITERAL_COMPARISON && literal->comparison == COMPARE_EQUAL &&
            literal->left->kind == TERM_VARIABLE && literal->left->variable == variable->variable)
            return unbound_in_terms(literal->right, 1, bound);
    }
    return NULL;
}

/* In `X > 0, X = Y + 1` it is Y that is missing. Equations that go round in a circle have no cause.
 */
static const Term *first_cause(const Term *unbound, const Body *body, const bool *bound)
{
    const Term *cause = unbound;
    for (uint32_t steps = 0; steps <= body->count; steps++) {
        const Term *earlier = awaited_by(cause, body, bound);
        if (!earlier)
            return cause;
        cause = earlier;
    }
    return unbound;
}

const Term *clause_find_unbound(const Clause *clause, bool *bound)
{
    bind_body(&clause->body, bound, clause->variable_count);
    const Term *found = unbound_in_body(&clause->body, bound, clause->variable_count);
    return found ? first_cause(found, &clause->body, bound)
                 : unbound_in_terms(clause->head.args, clause->head.arity, bound);
}

bool clause_is_safe(Arena *arena, const Clause *clause)
{
    return !clause_find_unbound(clause, clause_any_variables(arena, clause));
}
