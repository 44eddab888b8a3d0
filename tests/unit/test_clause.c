/* Operations on clauses, and the printer against the parser on seeded random clauses. */
#include "base/random.h"
#include "parser/clause.h"
#include "parser/print.h"
#include "tests/unit/support.h"

#include <string.h>

static Clause *read_clause(Fixture *fixture, const char *text)
{
    return fixture_statement(fixture, text).clause;
}

static const char *printed(Fixture *fixture, const Clause *clause)
{
    Text out = {.arena = fixture->arena};
    print_clause(&out, fixture->context->symbols, clause);
    return text_string(&out);
}

static void variants_are_the_same(void **state)
{
    const Clause *clause = read_clause(*state, "p(X, Y) :- ?a(X, Z), ?b(Z, Y), X < 2.");
    const Clause *variant = read_clause(*state, "0.5 :: p(B, A) :- ?q(B, C), ?p(C, A), B < 2.");
    assert_true(clause_same(clause, variant));
    assert_int_equal(clause_hash(clause), clause_hash(variant));
    static const char *const others[] = {"p(X, X) :- ?a(X, Z), ?b(Z, X), X < 2.",
                                         "p(X, Y) :- ?a(X, Z), ?a(Z, Y), X < 2.",
                                         "p(X, Y) :- ?b(Z, Y), ?a(X, Z), X < 2.",
                                         "p(X, Y) :- ?a(X, Z), ?b(Z, Y), X > 2.",
                                         "p(X, Y) :- ?a(X, Z), ?b(Z, Y), X < 3.",
                                         "p(X, Y) :- ?a(X, Z), ?b(Z, Y), X < 2 where ?a in {q}.",
                                         "pos(p(X, Y)) :- a(X, Z), b(Z, Y), X < 2."};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        assert_false(clause_same(clause, read_clause(*state, others[i])));
}

static void flattening_names_computed_arguments(void **state)
{
    Fixture *fixture = *state;
    const Clause *clause =
        read_clause(fixture, "p(1..2) :- q(Z), Y = count { r(Z + 1) }, not s(-Y).");
    const Clause *flat = clause_flatten(fixture->arena, clause);
    assert_string_equal(
        printed(fixture, flat),
        "p(U) :- q(Z), Y = count { r(W), W = Z + 1 }, not s(V), V = -Y, U in 1..2.");
    assert_ptr_equal(flat->origin, clause);
    assert_ptr_equal(clause_flatten(fixture->arena, flat), flat);
}

static void tidying_renames_what_is_left(void **state)
{
    Fixture *fixture = *state;
    Clause *clause =
        read_clause(fixture, "p(B) :- 1 :: (2 :: gone(A), 3 :: q(B, C)), r(C, D), not s(_E, _E).");
    clause_remove_literal(clause, 0);
    clause_tidy(fixture->arena, clause);
    assert_string_equal(printed(fixture, clause),
                        "p(X) :- 1 :: (3 :: q(X, Y)), r(Y, _), not s(_Z, _Z).");
    assert_int_equal(clause->variable_count, 4);
}

static void safety_follows_what_binds(void **state)
{
    Fixture *fixture = *state;
    Clause *clause =
        read_clause(fixture, "p(X, N) :- N > 0, Y + 1 = X, N = count { q(Y, _) }, not r(_).");
    const bool *matched = clause_matched_variables(fixture->arena, clause);
    assert_memory_equal(matched, ((bool[]){true, true, true, false, false}), 5);
    assert_true(clause_is_safe(fixture->arena, clause));
    clause_remove_literal(clause, 2);
    assert_false(clause_is_safe(fixture->arena, clause));
}

enum { VARIABLES = 3 };

typedef struct Maker {
    Arena *arena;
    Symbols *symbols;
    Random random;
} Maker;

static uint32_t below(Maker *maker, uint32_t bound)
{
    return random_below(&maker->random, bound);
}

/* Words that mean something somewhere, and symbols that need quotes. */
static Value random_name(Maker *maker)
{
    static const char *const names[] = {"p",
                                        "not",
                                        "in",
                                        "is",
                                        "mod",
                                        "count",
                                        "max",
                                        "inverse",
                                        "all",
                                        "where",
                                        "with",
                                        "check",
                                        "models",
                                        "load",
                                        "test",
                                        "why",
                                        "template",
                                        "pos",
                                        "neg",
                                        "dynamic",
                                        "table",
                                        "module",
                                        "",
                                        "A",
                                        "_",
                                        "2",
                                        "-1",
                                        "a b",
                                        "it's",
                                        "\"",
                                        "\\",
                                        "\n\t\x1b\x7f",
                                        "%",
                                        "/*",
                                        "a.",
                                        "zoë",
                                        "É",
                                        "日本",
                                        "😀",
                                        "\xc2\xa0",
                                        "\xc2\x9b",
                                        "\xe2\x80\xa8",
                                        "\xef\xbb\xbfp"};
    return value_of_string(maker->symbols, names[below(maker, COUNT_OF(names))]);
}

static Value random_number(Maker *maker)
{
    static const double scales[] = {1, 1e-7, 1e16, 1e19, 1e300};
    if (below(maker, 2))
        return value_of_integer(maker->symbols,
                                (int64_t)random_next(&maker->random) >> below(maker, 64));
    double scale = scales[below(maker, COUNT_OF(scales))];
    return value_of_real(maker->symbols, random_normal(&maker->random) * scale);
}

static Term *random_terms(Maker *maker, uint32_t count, uint32_t depth);

static Term random_compound(Maker *maker, TermKind kind, uint32_t count, uint32_t depth)
{
    return (Term){.kind = kind, .count = count, .args = random_terms(maker, count, depth)};
}

static Term random_term(Maker *maker, uint32_t depth)
{
    uint32_t way = below(maker, depth > 0 ? 6 : 3);
    if (way < 2)
        return term_constant(way ? random_name(maker) : random_number(maker));
    if (way == 2)
        return term_variable(below(maker, VARIABLES));
    if (way == 3) {
        Term call = random_compound(maker, TERM_CALL, below(maker, 3), depth - 1);
        call.value = random_name(maker);
        return call;
    }
    Operator operation = (Operator)below(maker, OPERATOR_NEGATE + 1);
    Term term =
        random_compound(maker, TERM_OPERATION, operation == OPERATOR_NEGATE ? 1 : 2, depth - 1);
    term.operation = operation;
    return term;
}

static Term *random_terms(Maker *maker, uint32_t count, uint32_t depth)
{
    Term *terms = NEW_ARRAY(maker->arena, Term, count);
    for (uint32_t i = 0; i < count; i++)
        terms[i] = random_term(maker, depth);
    return terms;
}

static Atom random_atom(Maker *maker)
{
    uint32_t arity = below(maker, 3);
    Predicate predicate = predicate_of(maker->symbols, random_name(maker), arity);
    return atom_new(maker->arena, predicate, random_terms(maker, arity, 1), arity);
}

static Literal random_literal(Maker *maker, bool in_braces)
{
    uint32_t way = below(maker, in_braces ? 4 : 5);
    if (way < 2)
        return literal_of_atom(random_atom(maker), way);
    Term left = random_term(maker, 2);
    if (way == 2) {
        Comparison comparison = (Comparison)below(maker, COMPARE_IN);
        return literal_of_comparison(maker->arena, left, comparison, random_term(maker, 3));
    }
    if (way == 3) {
        Term right = random_compound(maker, below(maker, 2) ? TERM_SET : TERM_RANGE, 2, 1);
        return literal_of_comparison(maker->arena, left, COMPARE_IN, right);
    }
    Aggregate *aggregate = NEW(maker->arena, Aggregate);
    aggregate->kind = (AggregateKind)below(maker, AGGREGATE_MEAN + 1);
    aggregate->result = left;
    aggregate->value = aggregate->kind == AGGREGATE_COUNT ? NULL : random_terms(maker, 1, 1);
    aggregate->body = (Body){NEW(maker->arena, Literal), 1};
    aggregate->body.literals[0] = random_literal(maker, true);
    return (Literal){.kind = LITERAL_AGGREGATE, .aggregate = aggregate};
}

static Clause *random_clause(Maker *maker)
{
    Clause *clause = clause_new(maker->arena, random_atom(maker), VARIABLES);
    if (below(maker, 4) == 0)
        clause->kind = CLAUSE_EXAMPLE;
    else if (below(maker, 2))
        clause->weight =
            (Weight){below(maker, 2) ? WEIGHT_FIXED : WEIGHT_OPEN, random_normal(&maker->random)};
    for (uint32_t count = below(maker, 4); count > 0; count--)
        clause_add_literal(maker->arena, clause, random_literal(maker, false));
    const uint32_t *uses = clause_count_uses(maker->arena, clause);
    if (uses[0] + uses[1] + uses[2] > 0) {
        Predicate binder = predicate_of(maker->symbols, random_name(maker), VARIABLES);
        clause_add_literal(maker->arena, clause,
                           literal_of_atom(atom_general(maker->arena, binder, VARIABLES), false));
    }
    return clause;
}

static void random_clauses_read_back(void **state)
{
    Fixture *fixture = *state;
    for (uint64_t seed = 0; seed < 5000; seed++) {
        Maker maker = {fixture->arena, fixture->context->symbols, random_stream(seed, 0)};
        const Clause *clause = random_clause(&maker);
        const char *text = printed(fixture, clause);
        const Clause *again = read_clause(fixture, text);
        if (!again || !clause_same(clause, again) || clause->weight.kind != again->weight.kind ||
            clause_weight(clause) != clause_weight(again))
            fail_msg("seed %u: %s", (unsigned)seed, text);
        assert_null(strpbrk(text, "\n\t\x1b\x7f"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(variants_are_the_same), FIXTURE_TEST(flattening_names_computed_arguments),
        FIXTURE_TEST(tidying_renames_what_is_left), FIXTURE_TEST(safety_follows_what_binds),
        FIXTURE_TEST(random_clauses_read_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
