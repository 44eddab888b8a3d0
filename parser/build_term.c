/* The grammar's actions for terms, atoms and literals. */
#include "parser/builder.h"

#include "parser/bounds.h"
#include "parser/check.h"
#include "parser/clause.h"
#include "parser/words.h"

#include <string.h>

static Term constant_at(const Builder *builder, Token token, Value value)
{
    return (Term){.kind = TERM_CONSTANT, .value = value, .where = builder_locate(builder, token)};
}

Term build_symbol(Builder *builder, Token name)
{
    return constant_at(builder, name, build_name(builder, name));
}

static void refuse_number(Builder *builder, Token number, const char *type)
{
    fault_at(&builder->fault, builder_locate(builder, number), "%s does not fit in a %s",
             builder_excerpt(builder, number), type);
}

Term build_number(Builder *builder, Token number)
{
    Value value = token_number(builder->context->symbols, builder->arena, number);
    if (value != NO_VALUE)
        return constant_at(builder, number, value);
    refuse_number(builder, number, number.plain ? "64-bit integer" : "double");
    fault_hint(&builder->fault, "in quotes it is a symbol, which keeps every digit");
    return constant_at(builder, number, SMALL_ZERO);
}

double build_real(Builder *builder, Token number)
{
    double real;
    if (!token_real(builder->arena, number, &real))
        refuse_number(builder, number, "double");
    return real;
}

static uint32_t find_variable(const Builder *builder, Token name)
{
    for (uint32_t i = 0; i < builder->variables.count; i++) {
        const char *known = builder->variables.items[i];
        if (known && known[0] == name.text[0] && token_spells(name, known))
            return i;
    }
    return NONE;
}

static Term variable_named(Builder *builder, Token name, Location where)
{
    uint32_t index = token_spells(name, "_") ? NONE : find_variable(builder, name);
    if (index == NONE) {
        index = (uint32_t)builder->variables.count;
        if (index >= MAX_VARIABLES)
            refuse_variables(&builder->fault, where);
        const char *copy = arena_string(builder->arena, name.text, name.length);
        vec_push(builder->stacks, &builder->variables, copy);
    }
    return (Term){.kind = TERM_VARIABLE, .variable = index, .where = where};
}

Term build_variable(Builder *builder, Token name)
{
    Location where = builder_locate(builder, name);
    if (!name.plain) {
        size_t length;
        name.text = token_text(builder->arena, name, &length);
        name.length = length;
    }
    return variable_named(builder, name, where);
}

/* A variable for the result of an aggregate that is only compared. It has no name until those of
 * all the others are known. */
static Term fresh_variable(Builder *builder, Location where)
{
    vec_push(builder->stacks, &builder->variables, NULL);
    return (Term){
        .kind = TERM_VARIABLE, .variable = (uint32_t)builder->variables.count - 1, .where = where};
}

static Term pair(Builder *builder, TermKind kind, Term left, Term right)
{
    Term *args = COPY_ARRAY(builder->arena, Term, ((Term[]){left, right}), 2);
    return (Term){.kind = kind, .count = 2, .args = args, .where = left.where};
}

Term build_operation(Builder *builder, Term left, Operator operation, Term right)
{
    Term term = pair(builder, TERM_OPERATION, left, right);
    term.operation = operation;
    return term;
}

Term build_negation(Builder *builder, Token minus, Term operand)
{
    return (Term){.kind = TERM_OPERATION,
                  .operation = OPERATOR_NEGATE,
                  .count = 1,
                  .args = COPY_ARRAY(builder->arena, Term, &operand, 1),
                  .where = builder_locate(builder, minus)};
}

Term build_range(Builder *builder, Term least, Term most)
{
    return pair(builder, TERM_RANGE, least, most);
}

Mark build_item(Builder *builder, Term term)
{
    vec_push(builder->stacks, &builder->terms, term);
    return builder->terms.count - 1;
}

static Term *pop_items(Builder *builder, Mark items, uint32_t *count)
{
    *count = (uint32_t)(builder->terms.count - items);
    builder->terms.count = items;
    return COPY_ARRAY(builder->arena, Term, *count ? builder->terms.items + items : NULL, *count);
}

Term build_compound(Builder *builder, TermKind kind, Token opener, Mark items)
{
    Term term = {.kind = kind, .where = builder_locate(builder, opener)};
    term.args = pop_items(builder, items, &term.count);
    if (kind == TERM_CALL)
        term.value = build_name(builder, opener);
    if (kind == TERM_CALL && term.count > MAX_ARITY) {
        fault_at(&builder->fault, term.args[MAX_ARITY].where,
                 "a predicate or function may have at most %d arguments", MAX_ARITY);
        term.count = 0;
    }
    return term;
}

Term build_group(Builder *builder, Token opener, Mark items)
{
    if (builder->terms.count - items > 1)
        return build_compound(builder, TERM_LIST, opener, items);
    return builder->terms.items[--builder->terms.count];
}

static uint32_t hole_of_call(Builder *builder, const Term *call)
{
    const char *name = value_text(builder->context->symbols, call->value);
    for (uint32_t i = 0; i < builder->holes.count; i++) {
        const Hole *hole = &builder->holes.items[i];
        if (hole->name != call->value)
            continue;
        if (hole->arity != call->count) {
            fault_at(&builder->fault, call->where, "?%s has arity %u here, but %u before",
                     fault_excerpt(builder->arena, name, strlen(name)), call->count, hole->arity);
            fault_hint(&builder->fault,
                       "a hole stands for one predicate; give this one another name");
        }
        return i + 1;
    }
    if (builder->holes.count == MAX_HOLES)
        fault_at(&builder->fault, call->where, "a template may have at most %d holes", MAX_HOLES);
    vec_push(builder->stacks, &builder->holes,
             (Hole){.name = call->value, .arity = call->count, .where = call->where});
    return (uint32_t)builder->holes.count;
}

Atom build_atom(Builder *builder, Token name, Mark arguments)
{
    Term call = build_compound(builder, TERM_CALL, name, arguments);
    if (name.kind != TOKEN_HOLE)
        return build_atom_of_term(builder, call);
    return (Atom){NO_PREDICATE, hole_of_call(builder, &call), call.count, call.args, call.where};
}

Atom build_atom_of_term(Builder *builder, Term term)
{
    Symbols *symbols = builder->context->symbols;
    if (term.kind == TERM_CALL ||
        (term.kind == TERM_CONSTANT && value_kind(symbols, term.value) == VALUE_SYMBOL))
        return (Atom){predicate_of(symbols, term.value, term.count), 0, term.count, term.args,
                      term.where};
    fault_at(&builder->fault, term.where, "expected an atom or a comparison, found %s",
             term.kind == TERM_VARIABLE    ? "a variable"
             : term.kind == TERM_CONSTANT  ? "a number"
             : term.kind == TERM_OPERATION ? "an expression"
                                           : "several terms");
    if (term.kind == TERM_VARIABLE)
        fault_hint(&builder->fault,
                   "the name of a predicate starts with a small letter, or is quoted");
    else if (term.kind == TERM_LIST)
        fault_hint(&builder->fault, "literals cannot be grouped; give the group a rule of its own");
    return (Atom){.predicate = NO_PREDICATE, .where = term.where};
}

static Mark push_literal(Builder *builder, Literal literal)
{
    if (builder->literal_count++ == MAX_LITERALS)
        fault_at(&builder->fault, literal.where, "a clause may have at most %d literals",
                 MAX_LITERALS);
    vec_push(builder->stacks, &builder->literals, literal);
    return builder->literals.count - 1;
}

Mark build_literal(Builder *builder, Atom atom)
{
    return push_literal(builder, literal_of_atom(atom, false));
}

Mark build_comparison(Builder *builder, Term left, Comparison comparison, Term right)
{
    return push_literal(builder, literal_of_comparison(builder->arena, left, comparison, right));
}

/* Constants are totally ordered, so each comparison has an exact opposite. */
static Comparison opposite(Comparison comparison)
{
    static const Comparison opposites[] = {
        [COMPARE_EQUAL] = COMPARE_UNEQUAL,   [COMPARE_UNEQUAL] = COMPARE_EQUAL,
        [COMPARE_LESS] = COMPARE_AT_LEAST,   [COMPARE_AT_LEAST] = COMPARE_LESS,
        [COMPARE_GREATER] = COMPARE_AT_MOST, [COMPARE_AT_MOST] = COMPARE_GREATER};
    return opposites[comparison];
}

/* `not X in {a, b}` becomes `X != a, X != b`. */
static void exclude_members(Builder *builder, Literal in)
{
    if (in.right->kind != TERM_SET || in.right->count == 0 || !term_is_flat(in.left)) {
        fault_at(&builder->fault, in.where, "only 'X in {...}' can be negated");
        fault_hint(&builder->fault, "define a predicate with this test, and negate that");
        return;
    }
    builder->literals.count--;
    builder->literal_count--;
    for (uint32_t i = 0; i < in.right->count; i++)
        build_comparison(builder, *in.left, COMPARE_UNEQUAL, in.right->args[i]);
}

Mark build_negated(Builder *builder, Token word, Mark literal)
{
    Literal *last = &vec_last(&builder->literals);
    last->where = builder_locate(builder, word);
    if (last->kind == LITERAL_ATOM) {
        last->kind = LITERAL_NEGATED;
    } else if (builder->literals.items[literal].kind == LITERAL_AGGREGATE) {
        fault_at(&builder->fault, last->where, "an aggregate cannot be negated");
        fault_hint(&builder->fault, "use the opposite comparison, as in count { p(X) } != 2");
    } else if (last->comparison == COMPARE_IN) {
        exclude_members(builder, *last);
    } else {
        last->comparison = opposite(last->comparison);
    }
    return literal;
}

Body build_body(Builder *builder, Mark literals)
{
    Body body = {.count = (uint32_t)(builder->literals.count - literals)};
    if (body.count > 0)
        body.literals =
            COPY_ARRAY(builder->arena, Literal, builder->literals.items + literals, body.count);
    builder->literals.count = literals;
    return body;
}

Aggregate *build_aggregate(Builder *builder, Token word, const Term *value, Mark body)
{
    Aggregate *aggregate = NEW(builder->arena, Aggregate);
    aggregate->kind = (AggregateKind)words_find(AGGREGATE_NAMES, word.text, word.length);
    aggregate->result.where = builder_locate(builder, word);
    aggregate->value = value ? COPY_ARRAY(builder->arena, Term, value, 1) : NULL;
    aggregate->body = build_body(builder, body);
    if (!value && aggregate->kind != AGGREGATE_COUNT) {
        const char *name = builder_excerpt(builder, word);
        fault_at(&builder->fault, aggregate->result.where, "'%s' needs a value", name);
        fault_hint(&builder->fault, "write it before a colon, as in %s { P : price(_, P) }", name);
    }
    return aggregate;
}

Mark build_aggregation(Builder *builder, Term term, Comparison comparison, Aggregate *aggregate,
                       bool reversed)
{
    Location where = aggregate->result.where;
    Term result = comparison == COMPARE_EQUAL ? term : fresh_variable(builder, where);
    aggregate->result = result;
    Mark first = push_literal(builder, (Literal){.kind = LITERAL_AGGREGATE,
                                                 .aggregate = aggregate,
                                                 .where = reversed ? where : term.where});
    if (comparison != COMPARE_EQUAL)
        build_comparison(builder, reversed ? result : term, comparison, reversed ? term : result);
    return first;
}

void build_weighted_literal(Builder *builder, Token weight, Mark literal)
{
    if (literal + 1 != builder->literals.count)
        fault_at(&builder->fault, builder_locate(builder, weight),
                 "this test cannot have a weight; put it after the parentheses");
    double value = build_real(builder, weight);
    vec_push(builder->stacks, &builder->weights, value);
}
