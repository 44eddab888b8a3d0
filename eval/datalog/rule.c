#include "eval/datalog/rule.h"

#include <string.h>

static bool term_is_fallible(const Term *term)
{
    if (!term_is_collection(term))
        return !term_is_flat(term);
    for (uint32_t i = 0; i < term->count; i++) {
        const Term *arg = &term->args[i];
        bool small = arg->kind == TERM_CONSTANT && value_is_small(arg->value);
        if (term->kind == TERM_RANGE ? !small : !term_is_flat(arg))
            return true;
    }
    return false;
}

bool literal_is_fallible(const Literal *literal)
{
    if (literal->kind == LITERAL_COMPARISON)
        return term_is_fallible(literal->left) || term_is_fallible(literal->right);
    bool fallible = false;
    if (literal_has_atom(literal)) {
        for (uint32_t i = 0; i < literal->atom.arity; i++)
            fallible |= term_is_fallible(&literal->atom.args[i]);
        return fallible;
    }
    const Aggregate *aggregate = literal->aggregate;
    for (uint32_t i = 0; i < aggregate->body.count; i++)
        fallible |= literal_is_fallible(&aggregate->body.literals[i]);
    return fallible || aggregate->kind == AGGREGATE_SUM || aggregate->kind == AGGREGATE_MEAN ||
           !term_is_flat(&aggregate->result) ||
           (aggregate->value && !term_is_flat(aggregate->value));
}

double collection_size(const Term *collection, double otherwise)
{
    if (collection->kind == TERM_SET)
        return MAX(collection->count, 1);
    const Term *low = &collection->args[0], *high = &collection->args[1];
    if (low->kind != TERM_CONSTANT || high->kind != TERM_CONSTANT)
        return otherwise;
    if (!value_is_small(low->value) || !value_is_small(high->value))
        return SMALL_ZERO;
    return high->value > low->value ? high->value - low->value + 1 : 1;
}

bool term_is_bound(const Term *term, const bool *bound)
{
    if (term->kind == TERM_VARIABLE)
        return bound[term->variable];
    for (uint32_t i = 0; i < term->count; i++)
        if (!term_is_bound(&term->args[i], bound))
            return false;
    return true;
}

Columns atom_bound_columns(const Atom *atom, const bool *bound)
{
    Columns columns = 0;
    for (uint32_t i = 0; i < MIN(atom->arity, WORD_BITS); i++)
        if (atom->args[i].kind == TERM_CONSTANT || bound[atom->args[i].variable])
            columns |= (Columns)1 << i;
    return columns;
}

static bool is_free_variable(const Term *term, const bool *bound)
{
    return term->kind == TERM_VARIABLE && !bound[term->variable];
}

const Term *comparison_target(const Literal *literal, const bool *bound)
{
    if (literal->comparison != COMPARE_EQUAL && literal->comparison != COMPARE_IN)
        return NULL;
    if (is_free_variable(literal->left, bound) && term_is_bound(literal->right, bound))
        return literal->left;
    if (is_free_variable(literal->right, bound) && term_is_bound(literal->left, bound))
        return literal->right;
    return NULL;
}

static bool first_are_bound(const Subgoal *subgoal, size_t count, const bool *bound)
{
    for (size_t i = 0; i < count; i++)
        if (!bound[subgoal->variables.items[i]])
            return false;
    return true;
}

bool subgoal_is_test(const Subgoal *subgoal, const bool *bound)
{
    return first_are_bound(subgoal, subgoal->variables.count, bound);
}

bool subgoal_is_ready(const Subgoal *subgoal, const bool *bound)
{
    const Literal *literal = subgoal->literal;
    if (literal->kind == LITERAL_ATOM || subgoal_is_test(subgoal, bound))
        return true;
    if (literal->kind == LITERAL_COMPARISON)
        return comparison_target(literal, bound);
    return literal->kind == LITERAL_AGGREGATE && literal->aggregate->result.kind == TERM_VARIABLE &&
           first_are_bound(subgoal, subgoal->grouping, bound);
}

void subgoal_bind(const Subgoal *subgoal, bool *bound)
{
    for (size_t i = 0; i < subgoal->variables.count; i++)
        bound[subgoal->variables.items[i]] = true;
}

/* Binds all that the subgoals can. */
static void bind_all(const Subgoals *body, bool *bound, uint32_t variable_count)
{
    for (bool changed = true; changed;) {
        changed = false;
        for (const Subgoal *subgoal = body->items; subgoal < body->items + body->count; subgoal++) {
            if (subgoal_is_test(subgoal, bound) ||
                !(subgoal_is_ready(subgoal, bound) ||
                  subgoal_can_group(subgoal, bound, variable_count)))
                continue;
            subgoal_bind(subgoal, bound);
            changed = true;
        }
    }
}

static bool braces_bind_groups(const Subgoal *subgoal, const bool *bound, uint32_t variable_count)
{
    if (first_are_bound(subgoal, subgoal->grouping, bound))
        return false;
    bool inside[variable_count + 1];
    memcpy(inside, bound, variable_count);
    bind_all(&subgoal->braces, inside, variable_count);
    return first_are_bound(subgoal, subgoal->grouping, inside);
}

bool subgoal_can_group(const Subgoal *subgoal, const bool *bound, uint32_t variable_count)
{
    return subgoal->needs_rows && braces_bind_groups(subgoal, bound, variable_count);
}

bool subgoal_stands_alone(const Subgoal *aggregate, uint32_t variable_count)
{
    bool bound[variable_count + 1];
    memset(bound, 0, variable_count);
    return aggregate->grouping == 0 || braces_bind_groups(aggregate, bound, variable_count);
}

/* Whether a variable that groups the aggregate is yet to be computed by another literal. */
static bool awaits_result(const Subgoals *body, const Subgoal *subgoal, const bool *bound)
{
    for (size_t i = 0; i < body->count; i++) {
        const Literal *other = body->items[i].literal;
        const Term *result = other->kind == LITERAL_AGGREGATE ? &other->aggregate->result : NULL;
        if (other->kind == LITERAL_COMPARISON && other->comparison == COMPARE_EQUAL &&
            term_is_flat(other->left) != term_is_flat(other->right))
            result = term_is_flat(other->left) ? other->left : other->right;
        if (!result || other == subgoal->literal || !is_free_variable(result, bound))
            continue;
        for (size_t k = 0; k < subgoal->grouping; k++)
            if (subgoal->variables.items[k] == result->variable)
                return true;
    }
    return false;
}

/* Marks all that qualify at once, so that the order of the literals has no say. */
static bool mark_grouping(Subgoals *body, const bool *bound, uint32_t variable_count, bool patient)
{
    bool marked = false;
    for (Subgoal *subgoal = body->items; subgoal < body->items + body->count; subgoal++)
        if (!subgoal->needs_rows && braces_bind_groups(subgoal, bound, variable_count) &&
            !(patient && awaits_result(body, subgoal, bound)))
            marked = subgoal->needs_rows = true;
    return marked;
}

/* Decides which aggregates bind their own groups: those whose groups nothing else binds. */
static void settle_aggregates(Subgoals *body, const Subgoal *holder, uint32_t variable_count)
{
    bool bound[variable_count + 1], any = false;
    for (Subgoal *subgoal = body->items; subgoal < body->items + body->count; subgoal++) {
        any |= subgoal->grouping > 0;
        if (subgoal->braces.count > 0)
            settle_aggregates(&subgoal->braces, subgoal, variable_count);
    }
    if (!any)
        return;
    memset(bound, 0, variable_count);
    if (holder)
        subgoal_bind(holder, bound);
    do
        bind_all(body, bound, variable_count);
    while (mark_grouping(body, bound, variable_count, true) ||
           mark_grouping(body, bound, variable_count, false));
}

typedef struct Collector {
    Arena *arena;
    Indices *variables;
    const bool *admitted; /* NULL admits all */
} Collector;

static void collect(void *data, Term *term)
{
    const Collector *collector = data;
    if (term->kind != TERM_VARIABLE ||
        (collector->admitted && !collector->admitted[term->variable]))
        return;
    for (size_t i = 0; i < collector->variables->count; i++)
        if (collector->variables->items[i] == term->variable)
            return;
    vec_push(collector->arena, collector->variables, term->variable);
}

Subgoal subgoal_of_literal(Arena *arena, const Literal *literal)
{
    Subgoal subgoal = {literal, .fallible = literal_is_fallible(literal), .member = NONE};
    literal_visit_terms(literal, collect, &(Collector){arena, &subgoal.variables, NULL});
    return subgoal;
}

Subgoal subgoal_of_terms(Arena *arena, Term *args, uint32_t arity)
{
    Literal *literal = NEW(arena, Literal);
    literal->atom = (Atom){.predicate = NO_PREDICATE, .arity = arity, .args = args};
    return subgoal_of_literal(arena, literal);
}

static void discount(void *uses, Term *term)
{
    if (term->kind == TERM_VARIABLE)
        ((uint32_t *)uses)[term->variable]--;
}

static Subgoals prepare_body(Arena *arena, const Clause *clause, const Body *body);

/* A negation or an aggregate, which shares only the variables that also occur outside it. */
static Subgoal subgoal_enclosed(Arena *arena, const Clause *clause, const Literal *literal)
{
    Subgoal subgoal = {literal, .fallible = literal_is_fallible(literal), .member = NONE};
    uint32_t *uses = clause_count_uses(arena, clause);
    bool *outside = RAW_ARRAY(arena, bool, clause->variable_count);
    if (literal->kind == LITERAL_NEGATED)
        literal_visit_terms(literal, discount, uses);
    else
        aggregate_visit_braces(literal->aggregate, discount, uses);
    for (uint32_t i = 0; i < clause->variable_count; i++)
        outside[i] = uses[i] > 0;
    Collector collector = {arena, &subgoal.variables, outside};
    if (literal->kind == LITERAL_AGGREGATE) {
        aggregate_visit_braces(literal->aggregate, collect, &collector);
        subgoal.grouping = subgoal.variables.count;
        subgoal.braces = prepare_body(arena, clause, &literal->aggregate->body);
    }
    literal_visit_outside_braces(literal, collect, &collector);
    return subgoal;
}

static Subgoals prepare_body(Arena *arena, const Clause *clause, const Body *body)
{
    Subgoals subgoals = {RAW_ARRAY(arena, Subgoal, body->count), body->count, body->count};
    for (uint32_t i = 0; i < body->count; i++) {
        const Literal *literal = &body->literals[i];
        bool plain = literal->kind == LITERAL_ATOM || literal->kind == LITERAL_COMPARISON;
        subgoals.items[i] =
            plain ? subgoal_of_literal(arena, literal) : subgoal_enclosed(arena, clause, literal);
    }
    return subgoals;
}

Rule rule_new(Arena *arena, const Clause *clause)
{
    clause = clause_flatten(arena, clause);
    Rule rule = {clause, clause->head, prepare_body(arena, clause, &clause->body), false};
    settle_aggregates(&rule.body, NULL, clause->variable_count);
    return rule;
}

bool atom_unify(const Atom *head, const Value *row, Value *bindings)
{
    for (uint32_t i = 0; i < head->arity; i++)
        if (head->args[i].kind == TERM_VARIABLE)
            bindings[head->args[i].variable] = row[i];
    for (uint32_t i = 0; i < head->arity; i++) {
        const Term *arg = &head->args[i];
        if (row[i] != (arg->kind == TERM_VARIABLE ? bindings[arg->variable] : arg->value))
            return false;
    }
    return true;
}

Value *bindings_new(Arena *arena, uint32_t count)
{
    return memset(RAW_ARRAY(arena, Value, count), 0xff, count * sizeof(Value));
}

bool *rule_head_variables(Arena *arena, const Rule *rule)
{
    bool *marks = NEW_ARRAY(arena, bool, rule->clause->variable_count);
    atom_visit_terms(&rule->clause->head, term_mark_variable, marks);
    return marks;
}
