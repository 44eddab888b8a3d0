/* The shape of a clause is checked first, by walks that stop at the limit on nesting, so that those
 * that follow may recurse freely. */
#include "parser/check.h"

#include "parser/bounds.h"
#include "parser/clause.h"
#include "parser/scope.h"

#include <string.h>

typedef struct Checker {
    Fault *fault;
    Arena *arena;
    const Symbols *symbols;
    bool lists;
    uint32_t computed; /* arguments that flattening will give a variable each */
} Checker;

/* What may stand in a place, besides a single value. */
typedef enum Place { PLACE_VALUE, PLACE_ARGUMENT, PLACE_COLLECTION, PLACE_OPTION } Place;

bool refuse_nesting(Fault *fault, Location where)
{
    fault_at(fault, where, "a term may be nested at most %d levels deep", MAX_NESTING);
    return fault_hint(fault, "each operator of a chain is a level; name the parts with '='");
}

bool refuse_variables(Fault *fault, Location where)
{
    return fault_at(fault, where, "a clause may have at most %d variables", MAX_VARIABLES);
}

bool refuse_list(Fault *fault, Location where)
{
    bool tuple = where.source->text[where.offset] == '(';
    fault_at(fault, where, "there are no compound terms, such as this %s",
             tuple ? "tuple" : "list");
    return fault_hint(fault, "flatten it: %s",
                      tuple ? "p(k, (a, b)) becomes p(k, a, b)"
                            : "p(k, [a, b]) becomes p(k, 1, a) and p(k, 2, b)");
}

static bool check_place(Checker *checker, const Term *term, Place place)
{
    Fault *fault = checker->fault;
    if (place == PLACE_OPTION && term->kind == TERM_VARIABLE) {
        fault_at(fault, term->where, "expected a value, found a variable");
        return fault_hint(fault, "a name that starts with a capital or '_' needs quotes");
    }
    if (place == PLACE_OPTION)
        return true;
    if (place == PLACE_COLLECTION)
        return term_is_collection(term) ||
               fault_at(fault, term->where,
                        "expected a range such as 1..5 or a set such as {a, b}");
    if (term->kind == TERM_LIST)
        return checker->lists || refuse_list(fault, term->where);
    if (term_is_collection(term) && place != PLACE_ARGUMENT) {
        fault_at(fault, term->where, "expected a single value, found a %s",
                 term->kind == TERM_SET ? "set" : "range");
        return fault_hint(fault, "take its members one by one, with X in %s",
                          term->kind == TERM_SET ? "{a, b}" : "1..5");
    }
    return true;
}

static bool check_term(Checker *checker, const Term *term, Place place, uint32_t depth)
{
    if (depth > MAX_NESTING)
        return refuse_nesting(checker->fault, term->where);
    if (!check_place(checker, term, place))
        return false;
    Place inner = place == PLACE_OPTION ? PLACE_OPTION : PLACE_VALUE;
    for (uint32_t i = 0; i < term->count; i++) {
        if (!check_term(checker, &term->args[i], inner, depth + 1))
            return false;
    }
    return true;
}

static bool check_atom(Checker *checker, const Atom *atom)
{
    for (uint32_t i = 0; i < atom->arity; i++) {
        if (term_is_flat(&atom->args[i]))
            continue;
        checker->computed++;
        if (!check_term(checker, &atom->args[i], PLACE_ARGUMENT, 0))
            return false;
    }
    return true;
}

static bool check_body(Checker *checker, const Body *body, bool in_braces);

static bool check_literal(Checker *checker, const Literal *literal, bool in_braces)
{
    if (literal_has_atom(literal))
        return check_atom(checker, &literal->atom);
    if (literal->kind == LITERAL_COMPARISON) {
        Place right = literal->comparison == COMPARE_IN ? PLACE_COLLECTION : PLACE_VALUE;
        return check_term(checker, literal->left, PLACE_VALUE, 0) &&
               check_term(checker, literal->right, right, 0);
    }
    if (in_braces) {
        fault_at(checker->fault, literal->where, "an aggregate cannot stand inside another");
        return fault_hint(checker->fault, "give the inner one a rule of its own");
    }
    const Aggregate *aggregate = literal->aggregate;
    return check_term(checker, &aggregate->result, PLACE_VALUE, 0) &&
           (!aggregate->value || check_term(checker, aggregate->value, PLACE_VALUE, 0)) &&
           check_body(checker, &aggregate->body, true);
}

static bool check_body(Checker *checker, const Body *body, bool in_braces)
{
    for (uint32_t i = 0; i < body->count; i++) {
        if (!check_literal(checker, &body->literals[i], in_braces))
            return false;
    }
    return true;
}

static bool is_named(const Checker *checker, const Atom *atom, const char *name)
{
    return atom->predicate != NO_PREDICATE &&
           strcmp(value_text(checker->symbols, predicate_name(checker->symbols, atom->predicate)),
                  name) == 0;
}

static bool refuse_unbound(Checker *checker, const Clause *clause, const Term *use, bool any)
{
    Fault *fault = checker->fault;
    const char *name = clause->variable_names[use->variable];
    name = fault_excerpt(checker->arena, name, strlen(name));
    fault_at(fault, use->where, "nothing binds the variable %s", name);
    if (any)
        return fault_hint(fault, "'not' only tests; to say \"any\", write _ in its place");
    if (clause->body.count > 0)
        return fault_hint(fault,
                          "it must be an argument of a positive atom, or follow from '=' or 'in'");
    if (is_named(checker, &clause->head, "query"))
        return fault_hint(fault, "a question is written ?- p(%s).", name);
    if (name[0] == '_' && !name[1])
        return fault_hint(fault, "a fact holds constants; for every member of a set, write a rule");
    return fault_hint(fault, "a fact holds constants; if this is one, quote it: '%s'", name);
}

/* Only a variable that is marked with an underscore may mean "any". The body that the clauses share
 * is gone through once. */
static bool check_binding(Checker *checker, const Clause *clauses, uint32_t count)
{
    uint32_t variables = clauses->variable_count;
    if (variables == 0)
        return true;
    const bool *any = clause_any_variables(checker->arena, clauses);
    bool *bound = RAW_ARRAY(checker->arena, bool, variables);
    for (uint32_t i = 0; i < variables; i++)
        bound[i] = any[i] && clauses->variable_names[i][0] == '_';
    const Term *use = clause_find_unbound(clauses, bound);
    if (use)
        return refuse_unbound(checker, clauses, use, any[use->variable]);
    for (uint32_t i = 0; i < variables; i++)
        bound[i] &= !any[i];
    for (uint32_t i = 1; i < count; i++) {
        use = clause_find_unbound(&(Clause){.head = clauses[i].head}, bound);
        if (use)
            return refuse_unbound(checker, &clauses[i], use, false);
    }
    return true;
}

static void find_aggregated_hole(void *found, Atom *atom, const Literal *holder)
{
    if (atom->hole && holder->kind == LITERAL_AGGREGATE)
        *(const Atom **)found = atom;
}

static bool check_holes(Checker *checker, const Clause *clause)
{
    Fault *fault = checker->fault;
    if (clause->hole_count == 0)
        return true;
    if (clause->kind != CLAUSE_RULE || clause->choice)
        return fault_at(fault, clause->holes[0].where, "a hole cannot stand in %s",
                        clause->choice                      ? "a choice"
                        : clause->kind == CLAUSE_EXAMPLE    ? "an example"
                        : clause->kind == CLAUSE_CONSTRAINT ? "a constraint"
                                                            : "a question");
    const Atom *aggregated = NULL;
    body_visit_atoms(&clause->body, find_aggregated_hole, (void *)&aggregated);
    if (aggregated) {
        fault_at(fault, aggregated->where, "a hole cannot stand in an aggregate");
        return fault_hint(fault, "give each aggregate a rule, and let a hole choose among those");
    }
    if (!clause->head.hole || clause->name)
        return true;
    fault_at(fault, clause->head.where, "a template with a hole for its head needs a name");
    return fault_hint(fault,
                      "begin it with 'template NAME:', and apply it with 'learn ... using NAME'");
}

static bool check_choice(Checker *checker, const Clause *alternatives, uint32_t count)
{
    /* Leaves room for weights that were rounded when they were written. */
    const double most = 1 + 1e-6;
    double sum = 0;
    for (const Clause *clause = alternatives; clause < alternatives + count; clause++) {
        if (clause->weight.kind == WEIGHT_NONE) {
            fault_at(checker->fault, clause->where, "each alternative of a choice needs a weight");
            return fault_hint(checker->fault, "write 0.3 :: a; 0.7 :: b. for exactly one of them");
        }
        if (clause->weight.value < 0)
            return fault_at(checker->fault, clause->where,
                            "a weight in a choice cannot be negative");
        sum += clause->weight.kind == WEIGHT_FIXED ? clause->weight.value : 0;
    }
    return sum <= most ||
           fault_at(checker->fault, alternatives->where,
                    "the weights of this choice add up to %.7g, which is above 1", sum);
}

static bool check_head(Checker *checker, const Clause *clause)
{
    if (clause->kind == CLAUSE_EXAMPLE &&
        (clause->weight.kind != WEIGHT_NONE || clause->connective))
        return fault_at(checker->fault, clause->where, "an example cannot have a weight");
    return check_holes(checker, clause) && check_atom(checker, &clause->head);
}

static bool check_answers(Checker *checker, Clause *clause)
{
    scope_list_answers(checker->arena, clause);
    if (clause->head.arity <= MAX_ARITY)
        return true;
    fault_at(checker->fault, clause->head.args[MAX_ARITY].where,
             "a question or constraint may name at most %d variables", MAX_ARITY);
    return fault_hint(checker->fault, "those that start with '_' do not count");
}

/* `count` clauses that share a body. */
static bool check_clauses(Checker *checker, Clause *clauses, uint32_t count)
{
    if (!check_body(checker, &clauses->body, false))
        return false;
    uint32_t in_body = checker->computed, most = 0;
    for (uint32_t i = 0; i < count; i++) {
        checker->computed = in_body;
        if (!check_head(checker, &clauses[i]))
            return false;
        most = MAX(most, checker->computed);
    }
    scope_separate_locals(checker->arena, clauses, count);
    if (clauses->variable_count + most > MAX_VARIABLES)
        return refuse_variables(checker->fault, clauses->where);
    if (!check_binding(checker, clauses, count))
        return false;
    if (clauses->kind == CLAUSE_QUESTION || clauses->kind == CLAUSE_CONSTRAINT)
        return check_answers(checker, clauses);
    return count == 1 || check_choice(checker, clauses, count);
}

static bool check_command(Checker *checker, const Statement *statement)
{
    const Term *term = &statement->term;
    for (uint32_t i = 0; i < statement->options.count; i++) {
        if (!check_term(checker, &statement->options.items[i].value, PLACE_OPTION, 0))
            return false;
    }
    if (statement->kind == STATEMENT_NETWORK && term->kind != TERM_LIST)
        return fault_at(checker->fault, term->where,
                        "expected a list of layers, such as [linear(32), relu, linear(10)]");
    if (statement->kind == STATEMENT_NEURAL && !check_term(checker, term, PLACE_COLLECTION, 0))
        return false;
    return check_term(checker, term, PLACE_OPTION, 0);
}

bool check_statement(Fault *fault, Arena *arena, const Symbols *symbols, Statement *statement,
                     bool lists)
{
    Checker checker = {.fault = fault, .arena = arena, .symbols = symbols, .lists = lists};
    return check_command(&checker, statement) &&
           (!statement->clause || check_clauses(&checker, statement->clause, statement->count));
}
