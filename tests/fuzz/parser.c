/* Any text reads to its end in both dialects, and what is read prints as a text that reads back as
 * the same thing. */
#include "parser/clause.h"
#include "parser/print.h"
#include "parser/reader.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

/* Empty for a statement that has no printer. */
static Text printed(Context *context, Arena *arena, const Statement *statement)
{
    Text out = {.arena = arena};
    if (statement->kind == STATEMENT_CHOICE) {
        const Clause **alternatives = RAW_ARRAY(arena, const Clause *, statement->count);
        for (uint32_t i = 0; i < statement->count; i++)
            alternatives[i] = &statement->clause[i];
        print_choice(&out, context->symbols, alternatives, statement->count);
    } else if (statement->clause) {
        print_clause(&out, context->symbols, statement->clause);
    } else if (statement->semantics) {
        print_semantics(&out, context->symbols, statement->semantics);
    } else if (statement->foreign) {
        print_foreign(&out, context->symbols, statement->foreign);
    }
    return out;
}

static void compare(const Source *input, Arena *arena, const Clause *clause, const Clause *again)
{
    fuzz_require(input, clause_same(clause, again) && clause_hash(clause) == clause_hash(again));
    fuzz_require(input, clause_weight(clause) == clause_weight(again));
    fuzz_require(input, clause_is_safe(arena, clause_flatten(arena, clause)));
    Clause *tidy = clause_copy(arena, clause);
    clause_tidy(arena, tidy);
    fuzz_require(input, clause_same(clause, tidy));
}

static void read_back(Context *context, Arena *arena, const Source *input,
                      const Statement *statement)
{
    Text text = printed(context, arena, statement);
    if (text.length == 0)
        return;
    Source source = {"printed", text.bytes, text.length};
    Reader *reader = reader_new(context, arena, &source, DIALECT_DLP);
    Statement again;
    fuzz_require(input, reader_next(reader, arena, &again) == READ_STATEMENT);
    fuzz_require(input, again.length == text.length && again.count == statement->count);
    Text reprinted = printed(context, arena, &again);
    fuzz_require(input, strcmp(text_string(&reprinted), text.bytes) == 0);
    for (uint32_t i = 0; i < statement->count; i++)
        compare(input, arena, &statement->clause[i], &again.clause[i]);
}

/* Returns whether there was no error. */
static bool read_all(Context *context, const Source *input, Dialect dialect)
{
    Reader *reader = reader_new(context, context->arena, input, dialect);
    Arena *arena = arena_new(context->arena);
    Statement statement;
    bool sound = true;
    for (ReadResult result; (result = reader_next(reader, arena, &statement)) != READ_END;) {
        sound &= result == READ_STATEMENT;
        if (result == READ_STATEMENT && dialect == DIALECT_DLP)
            read_back(context, arena, input, &statement);
        arena_clear(arena);
    }
    return sound;
}

static void run(Context *context, const Source *input)
{
    bool complete = reader_is_complete(context, context->arena, input);
    bool sound = read_all(context, input, DIALECT_DLP);
    fuzz_require(input, complete || !sound);
    fuzz_require(input, read_all(context, input, DIALECT_POPPER));
}

static const Seed seeds[] = {
    SEED("edge(a, 'New York'). n(0..9). path(X, Z) :- path(X, Y), edge(Y, Z), not cut(_, X)."),
    SEED("?- X = -(7) - 2 * (1.5 + abs(-3)) // 4 mod 2, Y in {a, 1}, \\+ (X < Y), not Y in {b}."),
    SEED("t(S) :- S = sum { P : price(_, P), P > 0 }, count { q(P) } >= 2. :- t(S), not(u(S))."),
    SEED("0.3 :: c(X, red); 1/3 :: c(X, blue); ?(0.2) :: d :- b(X). ? :: p. -1e-05 :: q :- p."),
    SEED("h(X) :- 1.5 :: (0.5 :: a(X), 2 :: not b(X)), X != 1. check. 'check'. not(a). models."),
    SEED("template t: ?h(X, Y) :- ?p(X, Y), ?q(Y) where ?p in {m/2, not inverse c}, ?q in {w}."),
    SEED("pos(even(2)). test neg(rain()). valid pos(c(C)) :- a(C). 'pos'(f(1)). retract e(a, _)."),
    SEED("load p/2 from \"p.csv\" as test with columns = [a, 2]. save rules to 'm'. use graph."),
    SEED("learn a/1, b/2 using t, u with rate = 0.1. evaluate all on valid. show rules p/2."),
    SEED("semantics lnn for a/1 with steps = 3, distinct = true, bias = -2. include \"x\" as "
         "train."),
    SEED("network n = [conv(6, 5), relu]. neural d/2 = n over 0..9. predict p(a, X) with top = 5."),
    SEED("foreign hypot(float, int) -> bool from \"libm.so.6\". why not p(a). why p with format = "
         "dot."),
    SEED(":- dynamic p/2. :- table(q/1). :- module(m, [a/1]). :- table(X). #show p/1. :- op(a)."),
    SEED("type(f, (list,)). direction(f, (in, out)). :- #count{V : var(V)} != 2. p([H|T]) :- !.")};

const FuzzTarget parser_target = {run, seeds, COUNT_OF(seeds)};
