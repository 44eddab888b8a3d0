/* The reader: what it makes of statements, and what it says of faulty ones, and where. */
#include "parser/bounds.h"
#include "parser/clause.h"
#include "parser/print.h"
#include "tests/unit/support.h"

#include <stdio.h>
#include <string.h>

/* Writes each report as a line that starts with its offset, or with "hint". */
static void keep_located(void *data, Severity severity, Location where, const char *message)
{
    char *reports = ((Fixture *)data)->reports;
    size_t used = strlen(reports), room = sizeof((Fixture *)data)->reports - used;
    if (severity == SEVERITY_HINT)
        snprintf(reports + used, room, "hint: %s\n", message);
    else
        snprintf(reports + used, room, "%zu: %s\n", where.offset, message);
}

static Source *source_of(Fixture *fixture, const char *text)
{
    return COPY_ARRAY(fixture->arena, Source, (&(Source){"test", text, strlen(text)}), 1);
}

/* The clauses of a text as they print, with "!" for each error. */
static const char *transcript(Fixture *fixture, const char *text, Dialect dialect)
{
    fixture->context->sink = keep_located;
    fixture->reports[0] = '\0';
    Reader *reader =
        reader_new(fixture->context, fixture->arena, source_of(fixture, text), dialect);
    Text out = {.arena = fixture->arena};
    Statement statement;
    for (ReadResult result;
         (result = reader_next(reader, fixture->arena, &statement)) != READ_END;) {
        text_puts(&out, out.length > 0 ? " " : "");
        if (result == READ_ERROR)
            text_putc(&out, '!');
        else if (statement.clause)
            print_clause(&out, fixture->context->symbols, statement.clause);
    }
    return text_string(&out);
}

static void assert_reported(const Fixture *fixture, const char *text, const char *expected)
{
    if (!strstr(fixture->reports, expected))
        fail_msg("%.200s\nexpected: %s\nreported: %s", text, expected, fixture->reports);
}

static void spellings_have_one_meaning(void **state)
{
    static const char *const cases[][2] = {
        {"p(\"ann\",'ann',ann).", "p(ann, ann, ann)."},
        {"p('it''s', \"\\u00e9\\ud83d\\ude00\", 'a\\/b').", "p('it\\'s', 'é😀', 'a/b')."},
        {"p(zoe\xcc\x88, 日本, 'É') :- q(E\xcc\x81), r(É).", "p(zoë, 日本, 'É') :- q(É), r(É)."},
        {"p(2.0, 1e3, 1e-05, -0.0, \"2\").", "p(2, 1000, 1e-05, 0, '2')."},
        {"p(-9223372036854775808, 9007199254740992e0).",
         "p(-9223372036854775808, 9007199254740992.0)."},
        {"\xef\xbb\xbf#!/bin/dlp\r% a\rp(). /* b * / */ q.", "p. q."},
        {"?- X is 1-1, X =< 2, X \\= 3, X =:= 4, X \\== 5.",
         "?- X = 1 - 1, X <= 2, X != 3, X = 4, X != 5."},
        {"?- \\+ a, \\+(b), not(c(1)), not (d).", "?- not a, not b, not c(1), not d."},
        {"?- p(X), not X < 1, \\+ (X = 2), not X in {a, b}.",
         "?- p(X), X >= 1, X != 2, X != a, X != b."},
        {"?- X = ((1 + 2)) * (3 * 4) - (-5 // 2).", "?- X = (1 + 2) * (3 * 4) - -5 // 2."},
        {"?- count{p(_N1)} > 2.", "?- _N2 = count { p(_N1) }, _N2 > 2."},
        {"1/4::a. ?::b. ?(0.2)::c. -1e-05::d.", "0.25 :: a. ? :: b. ?(0.2) :: c. -1e-05 :: d."},
        {"train pos(rain()). test neg(p(1..3)).", "pos(rain()). test neg(p(1..3))."}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(transcript(*state, cases[i][0], DIALECT_DLP), cases[i][1]);
}

static void faults_are_located_and_explained(void **state)
{
    static const char *const cases[][3] = {
        {"q(X :- p(X).", "4: expected ',' or ')', found ':-'"},
        {"p(a)\nq(b).", "4: expected ':-' or '.', found the end of the line",
         "ends with a full stop"},
        {"?- p(X) % so\n", "7: expected ',' or '.', found the end of the text"},
        {":- dynamic p/1\np(a).", "14: expected '.' at the end of this directive"},
        {"p(a,).", "4: expected a term, found ')'", "remove the comma"},
        {"Parent(a).", "0: expected a statement, found the variable Parent", "small letter"},
        {"p :- Q(a).", "6: ", "small letter"},
        {"p :- q; r.", "6: ", "one rule for each alternative"},
        {"p :- !q(a).", "5: unexpected character '!'", "negation is written 'not'"},
        {"p :- q, !.", "8: ", "no cut"},
        {".decl p(x: number)", "0: ", "Soufflé"},
        {"p(“a”).", "2: found a curly quote (U+201C)"},
        {"p(a,\xc2\xa0z).", "4: found a no-break space (U+00A0)"},
        {"p('caf\xe9').", "6: invalid UTF-8: the byte 0xE9"},
        {"p(\xed\xa0\x80).", "2: invalid UTF-8"},
        {"p('a).\nq.", "2: unterminated quotation"},
        {"p. /* a\nq.", "3: unterminated comment"},
        {"p('C:\\data').", "5: invalid escape \\d"},
        {"p('\\ud800').", "3: invalid escape \\ud800"},
        {"p(3rd).", "2: 3rd is neither a number nor a name"},
        {"p(9223372036854775808).", "2: 9223372036854775808 does not fit"},
        {"1e999 :: p.", "0: 1e999 does not fit"},
        {"p([a]).", "2: there are no compound terms, such as this list", "flatten"},
        {"p([H|T]).", "4: there are no compound terms", "flatten"},
        {"p((a, b)).", "2: there are no compound terms, such as this tuple"},
        {"p(1 + {a}).", "6: expected a single value, found a set"},
        {"?- X = 1..2.", "7: expected a single value, found a range"},
        {"?- X in 3.", "8: expected a range"},
        {"q(X, Lost) :- p(X).", "5: nothing binds the variable Lost"},
        {"p(X) :- X > 0, X = Y + 1.", "19: nothing binds the variable Y"},
        {"p :- not q(Y).", "11: nothing binds the variable Y", "write _"},
        {"p :- not q(_ + 1).", "11: nothing binds the variable _"},
        {"p(S) :- S = sum { V : q(_) }.", "18: nothing binds the variable V"},
        {"0.5 :: a; 0.5 :: b(_Y) :- not c(_Y).", "19: nothing binds the variable _Y"},
        {"?- N = count { M = count { p } }.", "15: an aggregate cannot stand inside another"},
        {"?- N = sum { p(_) }.", "7: 'sum' needs a value"},
        {"p :- ?a(1), ?a(1, 2).", "12: ?a has arity 2 here, but 1 before"},
        {"p :- ?a where ?b in {q}.", "14: ?b does not occur"},
        {"p :- ?a(1) where ?a in {inverse q}.", "32: 'inverse' swaps two arguments"},
        {"?h(X) :- p(X).", "0: a template with a hole for its head needs a name"},
        {"?- ?p(X).", "3: a hole cannot stand in a question"},
        {"0.6 :: a; 0.7 :: b.", "0: the weights of this choice add up to 1.3"},
        {"0.6 :: a; b.", "10: each alternative of a choice needs a weight"},
        {"0.6 :: pos(p(a)).", "0: an example cannot have a weight"},
        {"test pos(rain).", "5: expected an example", "pos(rain())"},
        {"lern p/2.", "5: ", "did you mean 'learn'?"},
        {"learn p.", "6: expected 'all' or a predicate", "p/2"},
        {"learn p/256.", "8: an arity is a whole number from 0 to 255"},
        {"learn all with a = 1, a = 2.", "22: the option 'a' is given twice"},
        {"learn all with a = [B].", "20: expected a value, found a variable"},
        {"load p/2 from data.", "14: expected a path in quotes, found 'data'", "for example: load"},
        {"save tensors to \"f\".", "5: expected a predicate with its arity"},
        {"semantics vot.", "10: expected max_product, ", "did you mean 'vote'?"},
        {"semantics vote with step = 1.", "20: semantics has no option 'step'", "'steps'?"},
        {"semantics vote with steps = 0.", "28: 'steps' must be a whole number from 1"},
        {"semantics vote with distinct = 1.", "31: 'distinct' must be true or false"},
        {"semantics vote with bias = 1.", "20: only logistic and lnn have a bias"},
        {"foreign f(double) -> int from \"c\".", "10: expected one of the types int, "}};
    const Fixture *fixture = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_non_null(strchr(transcript(*state, cases[i][0], DIALECT_DLP), '!'));
        if (strncmp(fixture->reports, cases[i][1], strlen(cases[i][1])) != 0)
            fail_msg("%s\nexpected: %s\nreported: %s", cases[i][0], cases[i][1], fixture->reports);
        assert_reported(fixture, cases[i][0], cases[i][2] ? cases[i][2] : "");
    }
}

static void reading_resumes_at_a_whole_statement(void **state)
{
    const char *text = "a. p(X. b. .5 :: no. c. load p/1 from x.csv. d. p(,).e. p('open).\nf.";
    assert_string_equal(transcript(*state, text, DIALECT_DLP), "a. ! b. ! c. ! d. ! e. ! f.");
}

static void directives_are_skipped_and_constraints_are_not(void **state)
{
    const char *text = ":- dynamic p/2, q/1. :- table(p/2). :- style_check(-singleton). #show p/2. "
                       ":- table(T), broken(T). :- module(M). :- consult('more.pl').";
    assert_string_equal(transcript(*state, text, DIALECT_DLP),
                        ":- table(T), broken(T). :- 'module'(M).");
    assert_reported(*state, text, "0: skipped the Prolog directive 'dynamic'");
    assert_reported(*state, text, "write include");
    assert_reported(*state, text, "skipped 5 directives in all");
}

static void popper_files_give_only_clauses(void **state)
{
    const char *text = "type(f,(t,)). direction(f,(in,out)). :- not body_var(_,1). check.\n"
                       ":- clause(C), #count{V : var(C,V), V = 0..3} != 1.\np([H|T]). max_vars(5).";
    assert_string_equal(transcript(*state, text, DIALECT_POPPER),
                        "type(f, [t]). direction(f, [in, out]). 'check'. max_vars(5).");
    assert_reported(*state, text, "37: skipped this statement: it is a constraint");
}

static void completeness_is_the_parsers_verdict(void **state)
{
    static const char *const complete[] = {"",       "% c",    "p(a).",        "p(a). % c",
                                           "p(a)) ", "p('a\n", ":- table p/1."};
    static const char *const incomplete[] = {"p(a)",  "p. q :-\n", "p('a.",
                                             "/* a.", "n(1..",     ":- table p/1,"};
    Fixture *fixture = *state;
    for (size_t i = 0; i < COUNT_OF(complete); i++)
        assert_true(
            reader_is_complete(fixture->context, fixture->arena, source_of(fixture, complete[i])));
    for (size_t i = 0; i < COUNT_OF(incomplete); i++)
        assert_false(reader_is_complete(fixture->context, fixture->arena,
                                        source_of(fixture, incomplete[i])));
    assert_string_equal(fixture->reports, "");
}

/* A statement is its start, `count` openers, its middle, `count` closers and its end. */
typedef struct Limit {
    const char *parts[5];
    size_t most;
    const char *refusal;
} Limit;

static const char *repeated(Fixture *fixture, const Limit *limit, size_t count)
{
    Text text = {.arena = fixture->arena};
    for (size_t part = 0; part < COUNT_OF(limit->parts) && limit->parts[part]; part++) {
        for (size_t i = 0; i < (part % 2 ? count : 1); i++)
            text_puts(&text, limit->parts[part]);
    }
    return text_string(&text);
}

static void limits_are_exact(void **state)
{
    static const Limit limits[] = {
        {{"p(", "f(a, ", "1", ")", ")."}, MAX_NESTING, "nested at most"},
        {{"?- X = 1", " + 1", "."}, MAX_NESTING, "nested at most"},
        {{"?- X = ", "- ", "1."}, MAX_NESTING, "nested at most"},
        {{"learn all with a = ", "[", "1", "]", "."}, MAX_NESTING, "nested at most"},
        {{"p(a", ", a", ")."}, MAX_ARITY - 1, "at most 255 arguments"},
        {{"p :- q", ", q", "."}, MAX_LITERALS - 1, "at most 1000 literals"},
        {{"p :- q", ", q(_, _)", "."}, MAX_VARIABLES / 2, "at most 1000 variables"},
        {{"p :- q", ", q(1..2, 1 + 1)", "."}, MAX_VARIABLES / 2, "at most 1000 variables"}};
    for (const Limit *limit = limits; limit < limits + COUNT_OF(limits); limit++) {
        assert_string_not_equal(
            transcript(*state, repeated(*state, limit, limit->most), DIALECT_DLP), "!");
        const size_t beyond[] = {limit->most + 1, 20000};
        for (size_t i = 0; i < COUNT_OF(beyond); i++) {
            const char *text = repeated(*state, limit, beyond[i]);
            assert_string_equal(transcript(*state, text, DIALECT_DLP), "!");
            assert_reported(*state, text, i == 0 ? limit->refusal : "at most");
        }
    }
}

static void commands_fill_their_fields(void **state)
{
    Fixture *fixture = *state;
    Statement load =
        fixture_statement(fixture, " load in/2 from 'e\xcc\x81' as valid with a = [b, 1]. ");
    assert_int_equal(load.kind, STATEMENT_LOAD);
    assert_int_equal(load.predicates.items[0].predicate, fixture_predicate(fixture, "in", 2));
    assert_string_equal(load.path, "e\xcc\x81");
    assert_true(load.has_split && load.split == SPLIT_VALID);
    assert_int_equal(option_find(&load.options, "a")->value.count, 2);
    assert_true(load.where.offset == 1 && load.length == 46);

    Statement learn = fixture_statement(fixture, "learn all/1, using/2 using with, using.");
    assert_true(learn.predicates.count == 2 && learn.templates.count == 2);
    assert_int_equal(fixture_statement(fixture, "learn all.").predicates.count, 0);
    assert_int_equal(fixture_statement(fixture, "show holes.").subject, SUBJECT_HOLES);
    assert_int_equal(fixture_statement(fixture, "load weights from 'w'.").subject, SUBJECT_WEIGHTS);
    assert_int_equal(fixture_statement(fixture, "why not(p(a)).").kind, STATEMENT_WHY_NOT);
    assert_int_equal(fixture_statement(fixture, "why not(a, b).").kind, STATEMENT_WHY);
    assert_int_equal(fixture_statement(fixture, "neural d/2 = over over 0..9.").term.kind,
                     TERM_RANGE);
    assert_true(fixture_statement(fixture, "semantics lnn.").semantics->bias == 1);
}

static void variables_have_scopes(void **state)
{
    const Clause *question =
        fixture_statement(*state,
                          "?- A = count { p(X, G) }, B = max { X : q(X, G) }, r(G, _Hidden, _).")
            .clause;
    static const char *const answers[] = {"A", "G", "B"};
    assert_int_equal(question->head.arity, COUNT_OF(answers));
    for (size_t i = 0; i < COUNT_OF(answers); i++)
        assert_string_equal(question->variable_names[question->head.args[i].variable], answers[i]);
    const Term *first = question->body.literals[0].aggregate->body.literals[0].atom.args;
    const Term *second = question->body.literals[1].aggregate->body.literals[0].atom.args;
    assert_int_not_equal(first[0].variable, second[0].variable);
    assert_int_equal(first[1].variable, second[1].variable);
}

int main(void)
{
    const struct CMUnitTest tests[] = {FIXTURE_TEST(spellings_have_one_meaning),
                                       FIXTURE_TEST(faults_are_located_and_explained),
                                       FIXTURE_TEST(reading_resumes_at_a_whole_statement),
                                       FIXTURE_TEST(directives_are_skipped_and_constraints_are_not),
                                       FIXTURE_TEST(popper_files_give_only_clauses),
                                       FIXTURE_TEST(completeness_is_the_parsers_verdict),
                                       FIXTURE_TEST(limits_are_exact),
                                       FIXTURE_TEST(commands_fill_their_fields),
                                       FIXTURE_TEST(variables_have_scopes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
