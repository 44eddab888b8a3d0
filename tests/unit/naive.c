#include "tests/unit/naive.h"

#include "parser/clause.h"

#include <math.h>
#include <string.h>

typedef struct Model {
    RowSet *relations;
    Indices *heights;
} Model;

struct Naive {
    const Program *program;
    Symbols *symbols;
    Arena *arena;
    size_t count; /* of predicates */
    Model model;
};

/* A search for the matches of a body. Bindings are NO_VALUE where there are none. */
typedef struct Search {
    const Naive *naive;
    const Clause *clause;
    const bool *matched;
    const Body *body;
    const Model *positive;
    RowSet *matches; /* of all the variables */
} Search;

static int64_t operate(Operator operation, int64_t a, int64_t b)
{
    int64_t quotient = b == 0 ? 0 : (int64_t)floor((double)a / (double)b);
    int64_t results[] = {[OPERATOR_ADD] = a + b,
                         [OPERATOR_SUBTRACT] = a - b,
                         [OPERATOR_MULTIPLY] = operation == OPERATOR_MULTIPLY ? a * b : 0,
                         [OPERATOR_FLOOR_DIVIDE] = quotient,
                         [OPERATOR_MODULO] = a - quotient * b,
                         [OPERATOR_NEGATE] = -a};
    return results[operation];
}

static Value value_of(Symbols *symbols, const Term *term, const Value *bindings)
{
    if (term->kind != TERM_OPERATION)
        return term->kind == TERM_VARIABLE ? bindings[term->variable] : term->value;
    Value a = value_of(symbols, &term->args[0], bindings);
    Value b = value_of(symbols, &term->args[term->count - 1], bindings);
    if (a == NO_VALUE || b == NO_VALUE)
        return NO_VALUE;
    return value_of_integer(
        symbols, operate(term->operation, value_integer(symbols, a), value_integer(symbols, b)));
}

static bool unify(Symbols *symbols, const Term *term, Value value, Value *bindings)
{
    if (term->kind == TERM_VARIABLE && bindings[term->variable] == NO_VALUE)
        bindings[term->variable] = value;
    return value_of(symbols, term, bindings) == value;
}

static bool unify_row(Symbols *symbols, const Atom *atom, const Value *row, Value *bindings)
{
    for (uint32_t i = 0; i < atom->arity; i++)
        if (!unify(symbols, &atom->args[i], row[i], bindings))
            return false;
    return true;
}

static void solve(const Search *search, uint64_t done, const Value *bindings);

static RowSet matches_of(Search search, const Value *bindings)
{
    RowSet matches = {.rows.arity = search.clause->variable_count};
    search.matches = &matches;
    solve(&search, 0, bindings);
    return matches;
}

static void go_on_with(const Search *search, uint64_t done, const Value *bindings, const Term *term,
                       Value value)
{
    Value next[search->clause->variable_count + 1];
    memcpy(next, bindings, search->clause->variable_count * sizeof(Value));
    if (unify(search->naive->symbols, term, value, next))
        solve(search, done, next);
}

static void solve_atom(const Search *search, const Literal *literal, uint64_t done,
                       const Value *bindings)
{
    bool negated = literal->kind == LITERAL_NEGATED;
    const Model *model = negated ? &search->naive->model : search->positive;
    const Rows *rows = &model->relations[literal->atom.predicate].rows;
    Value next[search->clause->variable_count + 1];
    for (size_t i = 0; i < rows->count; i++) {
        memcpy(next, bindings, search->clause->variable_count * sizeof(Value));
        if (!unify_row(search->naive->symbols, &literal->atom, rows_at(rows, i), next))
            continue;
        if (negated)
            return;
        solve(search, done, next);
    }
    if (negated)
        solve(search, done, bindings);
}

static void solve_comparison(const Search *search, const Literal *literal, uint64_t done,
                             const Value *bindings)
{
    Symbols *symbols = search->naive->symbols;
    const Term *right = literal->right;
    if (right->kind == TERM_SET) {
        for (uint32_t i = 0; i < right->count; i++)
            go_on_with(search, done, bindings, literal->left,
                       value_of(symbols, &right->args[i], bindings));
    } else if (right->kind == TERM_RANGE) {
        int64_t last = value_integer(symbols, value_of(symbols, &right->args[1], bindings));
        for (int64_t i = value_integer(symbols, value_of(symbols, &right->args[0], bindings));
             i <= last; i++)
            go_on_with(search, done, bindings, literal->left, value_of_integer(symbols, i));
    } else if (literal->comparison == COMPARE_EQUAL) {
        Value value = value_of(symbols, right, bindings);
        if (value == NO_VALUE)
            go_on_with(search, done, bindings, right, value_of(symbols, literal->left, bindings));
        else
            go_on_with(search, done, bindings, literal->left, value);
    } else {
        int order = value_compare(symbols, value_of(symbols, literal->left, bindings),
                                  value_of(symbols, right, bindings));
        bool holds[] = {order == 0, order != 0, order<0, order <= 0, order> 0, order >= 0};
        if (holds[literal->comparison])
            solve(search, done, bindings);
    }
}

static Value tally(const Naive *naive, const Aggregate *aggregate, const Rows *matches)
{
    Symbols *symbols = naive->symbols;
    if (!aggregate->value)
        return value_of_integer(symbols, (int64_t)matches->count);
    RowSet values = {.rows.arity = 1};
    int64_t sum = 0, least = INT64_MAX, greatest = INT64_MIN;
    for (size_t i = 0; i < matches->count; i++) {
        Value value = value_of(symbols, aggregate->value, rows_at(matches, i));
        row_set_add(naive->arena, &values, &value);
        sum += value_integer(symbols, value);
        least = MIN(least, value_integer(symbols, value));
        greatest = MAX(greatest, value_integer(symbols, value));
    }
    if (aggregate->kind <= AGGREGATE_SUM)
        return value_of_integer(symbols, aggregate->kind ? sum : (int64_t)values.rows.count);
    if (matches->count == 0)
        return NO_VALUE;
    if (aggregate->kind == AGGREGATE_MEAN)
        return value_of_real(symbols, (double)sum / (double)matches->count);
    return value_of_integer(symbols, aggregate->kind == AGGREGATE_MIN ? least : greatest);
}

static RowSet matches_of_braces(Search search, const Aggregate *aggregate, const Value *bindings)
{
    search.body = &aggregate->body;
    search.positive = &search.naive->model;
    return matches_of(search, bindings);
}

static void solve_aggregate(const Search *search, const Aggregate *aggregate, uint64_t done,
                            const Value *bindings)
{
    RowSet matches = matches_of_braces(*search, aggregate, bindings);
    Value result = tally(search->naive, aggregate, &matches.rows);
    if (result != NO_VALUE)
        go_on_with(search, done, bindings, &aggregate->result, result);
}

/* Gives the variables that group an aggregate the values of each of its matches. */
static void solve_groups(const Search *search, const Aggregate *aggregate, uint64_t done,
                         const Value *bindings)
{
    RowSet matches = matches_of_braces(*search, aggregate, bindings);
    for (size_t i = 0; i < matches.rows.count; i++) {
        Value *next = rows_at(&matches.rows, i);
        for (uint32_t k = 0; k < search->clause->variable_count; k++)
            next[k] = search->matched[k] ? next[k] : NO_VALUE;
        solve(search, done, next);
    }
}

typedef struct Readiness {
    const Value *bindings;
    const bool *needed; /* NULL for all */
    bool ready;
} Readiness;

static void require(void *data, Term *term)
{
    Readiness *readiness = data;
    if (term->kind == TERM_VARIABLE && (!readiness->needed || readiness->needed[term->variable]))
        readiness->ready &= readiness->bindings[term->variable] != NO_VALUE;
}

/* For a literal with no positive atom still before it. */
static bool is_ready(const Search *search, const Literal *literal, const Value *bindings)
{
    Readiness readiness = {bindings, search->matched, true};
    if (literal->kind == LITERAL_AGGREGATE) {
        aggregate_visit_braces(literal->aggregate, require, &readiness);
    } else if (literal->kind == LITERAL_NEGATED) {
        literal_visit_terms(literal, require, &readiness);
    } else if (literal->comparison == COMPARE_EQUAL && literal->right->kind == TERM_VARIABLE &&
               bindings[literal->right->variable] == NO_VALUE) {
        term_visit(literal->left, require, &readiness);
    } else {
        readiness.needed = NULL;
        term_visit(literal->right, require, &readiness);
        if (literal->left->kind != TERM_VARIABLE ||
            (literal->comparison != COMPARE_EQUAL && literal->comparison != COMPARE_IN))
            term_visit(literal->left, require, &readiness);
    }
    return readiness.ready;
}

/* Atoms first, then comparisons, then the rest; NONE if nothing that is left is ready. */
static uint32_t next_literal(const Search *search, uint64_t done, const Value *bindings)
{
    const LiteralKind kinds[] = {LITERAL_ATOM, LITERAL_COMPARISON, LITERAL_AGGREGATE,
                                 LITERAL_NEGATED};
    for (size_t k = 0; k < COUNT_OF(kinds); k++)
        for (uint32_t i = 0; i < search->body->count; i++)
            if (!(done >> i & 1) && search->body->literals[i].kind == kinds[k] &&
                (k == 0 || is_ready(search, &search->body->literals[i], bindings)))
                return i;
    return NONE;
}

static void solve(const Search *search, uint64_t done, const Value *bindings)
{
    const Literal *literals = search->body->literals;
    uint32_t index = next_literal(search, done, bindings);
    if (index == NONE) {
        for (uint32_t i = 0; i < search->body->count; i++)
            if (!(done >> i & 1) && literals[i].kind == LITERAL_AGGREGATE) {
                solve_groups(search, literals[i].aggregate, done, bindings);
                return;
            }
        row_set_add(search->naive->arena, search->matches, bindings);
        return;
    }
    done |= (uint64_t)1 << index;
    if (literal_has_atom(&literals[index]))
        solve_atom(search, &literals[index], done, bindings);
    else if (literals[index].kind == LITERAL_COMPARISON)
        solve_comparison(search, &literals[index], done, bindings);
    else
        solve_aggregate(search, literals[index].aggregate, done, bindings);
}

static void apply(const Naive *naive, const Model *positive, const Clause *clause, RowSet *out)
{
    clause = clause_flatten(naive->arena, clause);
    Value bindings[clause->variable_count + 1], row[clause->head.arity + 1];
    memset(bindings, 0xff, sizeof bindings);
    Search search = {naive,         clause,   clause_matched_variables(naive->arena, clause),
                     &clause->body, positive, NULL};
    RowSet matches = matches_of(search, bindings);
    for (size_t i = 0; i < matches.rows.count; i++) {
        for (uint32_t k = 0; k < clause->head.arity; k++)
            row[k] = value_of(naive->symbols, &clause->head.args[k], rows_at(&matches.rows, i));
        row_set_add(naive->arena, out, row);
    }
}

static Model empty_model(const Naive *naive)
{
    Model model = {NEW_ARRAY(naive->arena, RowSet, naive->count),
                   NEW_ARRAY(naive->arena, Indices, naive->count)};
    for (Predicate p = 0; p < naive->count; p++)
        model.relations[p].rows.arity = predicate_arity(naive->symbols, p);
    return model;
}

/* One application of all rules; at height 0, of the facts. Tells whether anything was new. */
static bool advance(const Naive *naive, Model *model, uint32_t height)
{
    Model news = empty_model(naive);
    for (Predicate p = 0; p < naive->count; p++) {
        const Definition *definition = program_definition(naive->program, p);
        if (height == 0)
            row_set_add_all(naive->arena, &news.relations[p], &definition->facts);
        for (size_t i = 0; i < definition->rules.count; i++) {
            const Clause *rule = definition->rules.items[i];
            if ((height == 0) == (rule->body.count == 0 && atom_to_row(&rule->head, NULL)))
                apply(naive, model, rule, &news.relations[p]);
        }
    }
    bool grown = false;
    for (Predicate p = 0; p < naive->count; p++) {
        row_set_add_all(naive->arena, &model->relations[p], &news.relations[p].rows);
        for (; model->heights[p].count < model->relations[p].rows.count; grown = true)
            vec_push(naive->arena, &model->heights[p], height);
    }
    return grown;
}

bool rows_match(Arena *arena, const Rows *rows, const RowSet *expected)
{
    RowSet distinct = {.rows.arity = rows->arity};
    for (size_t i = 0; i < rows->count; i++)
        if (row_set_find(expected, rows_at(rows, i)) == NONE ||
            row_set_add(arena, &distinct, rows_at(rows, i)) != i)
            return false;
    return rows->count == expected->rows.count;
}

Naive *naive_evaluate(const Program *program, Arena *arena)
{
    Naive *naive = NEW(arena, Naive);
    Symbols *symbols = program_context(program)->symbols;
    *naive = (Naive){program, symbols, arena, predicate_count(symbols), {0}};
    naive->model = empty_model(naive);
    for (bool same = false; !same;) {
        Model model = empty_model(naive);
        for (uint32_t height = 0; advance(naive, &model, height) || height == 0;)
            height++;
        same = true;
        for (Predicate p = 0; p < naive->count; p++)
            same &= rows_match(arena, &model.relations[p].rows, &naive->model.relations[p]);
        naive->model = model;
    }
    return naive;
}

const RowSet *naive_relation(const Naive *naive, Predicate predicate)
{
    return &naive->model.relations[predicate];
}

uint32_t naive_height(const Naive *naive, Predicate predicate, const Value *row)
{
    uint32_t number = row_set_find(naive_relation(naive, predicate), row);
    return number == NONE ? NONE : naive->model.heights[predicate].items[number];
}

RowSet naive_answer(const Naive *naive, const Clause *goal)
{
    RowSet answers = {.rows.arity = goal->head.arity};
    apply(naive, &naive->model, goal, &answers);
    return answers;
}
