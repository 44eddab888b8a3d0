#include "parser/reader.h"

#include "parser/check.h"
#include "parser/diagnose.h"
#include "parser/directive.h"
#include "parser/grammar.h"

#include <float.h>

enum { MOST_NOTES = 3 };

struct Reader {
    Context *context;
    const Source *source;
    Dialect dialect;
    Lexer lexer;
    Grammar *grammar;
    Builder builder;
    Token previous, last;      /* the tokens most recently read */
    size_t directives, unread; /* how many were skipped */
};

Reader *reader_new(Context *context, Arena *arena, const Source *source, Dialect dialect)
{
    Reader *reader = NEW(arena, Reader);
    reader->context = context;
    reader->source = source;
    reader->dialect = dialect;
    reader->lexer = lexer_new(source->text, source->length, dialect == DIALECT_DLP);
    reader->grammar = grammar_new(arena);
    reader->builder = (Builder){.context = context, .source = source, .stacks = arena};
    return reader;
}

static void start(Reader *reader, Arena *arena, Statement *statement, Token first)
{
    builder_start(&reader->builder, arena, statement);
    grammar_start(reader->grammar, &reader->builder);
    statement->where = builder_locate(&reader->builder, first);
}

/* Reads from `first` to the full stop, or to the first token at which something is wrong. */
static bool parse(Reader *reader, Arena *arena, Statement *statement, Token first)
{
    Builder *builder = &reader->builder;
    start(reader, arena, statement, first);
    Token previous = {.text = first.text}, token = first;
    for (;; previous = token, token = lexer_next(&reader->lexer)) {
        if (token.kind == TOKEN_END || token_is_fault(token.kind))
            builder->rejected = true;
        else
            grammar_feed(reader->grammar, token);
        if (token.kind == TOKEN_DOT || builder->rejected || builder->fault.found)
            break;
    }
    reader->previous = previous;
    reader->last = token;
    if (builder->rejected && token.kind == TOKEN_DOT)
        lexer_doubt_full_stop(&reader->lexer);
    statement->length = (size_t)(token_end(token) - first.text);
    return !builder->rejected && !builder->fault.found;
}

/* By the time that Lemon rejects a token it has closed all that it could, and so forgotten what
 * else might have come. This reads the statement again, from `lexer` to just before that token. */
static void explain_rejection(Reader *reader, Arena *arena, Lexer lexer)
{
    Arena *scratch = arena_new(arena);
    Statement statement;
    Token token = lexer_next(&lexer);
    Misfit misfit = {reader->source, token, reader->previous, reader->last, reader->lexer, {0}};
    start(reader, scratch, &statement, token);
    for (; token.text < misfit.found.text; token = lexer_next(&lexer))
        grammar_feed(reader->grammar, token);
    for (TokenKind kind = TOKEN_NAME; kind <= TOKEN_DOT; kind++)
        misfit.fits[kind] = grammar_takes(reader->grammar, kind);
    diagnose(&reader->builder.fault, scratch, &misfit);
    arena_free(scratch);
}

static bool read_semantics_options(Context *context, Statement *statement)
{
    Semantics *semantics = statement->semantics;
    const Options *options = &statement->options;
    const Option *bias = option_find(options, "bias");
    if (bias && !semantics_has_bias(semantics->kind))
        return report_error(context, bias->where, "only logistic and lnn have a bias");
    return options_allow(context, options, "semantics", "steps distinct bias") &&
           option_count(context, options, "steps", 1, 1000000, &semantics->steps) &&
           option_flag(context, options, "distinct", &semantics->distinct) &&
           option_real(context, options, "bias", -DBL_MAX, DBL_MAX, &semantics->bias);
}

/* Whether to say that something was skipped. Past the first few, it is only counted. */
static bool is_worth_a_note(size_t *skipped)
{
    return ++*skipped <= MOST_NOTES;
}

static void note_the_rest(Reader *reader, size_t *skipped, const char *what)
{
    if (*skipped > MOST_NOTES)
        report_note(reader->context, NOWHERE, "%s: skipped %zu %s in all", reader->source->name,
                    *skipped, what);
    *skipped = 0;
}

static void note_directive(Reader *reader, Token first, Token name)
{
    bool loads_file = directive_loads_file(name);
    if (!is_worth_a_note(&reader->directives) && !loads_file)
        return;
    report_note(reader->context, builder_locate(&reader->builder, first),
                "skipped the %s directive '%.*s'", first.kind == TOKEN_IF ? "Prolog" : "clingo",
                (int)name.length, name.text);
    if (loads_file)
        report_hint(reader->context, "to read another file, write include \"file.pl\".");
}

/* A directive that lacks its full stop is not skipped, so that it is reported. */
static bool skip_directive(Reader *reader, Token first, bool quietly)
{
    Token name;
    if (!directive_starts(&reader->lexer, first, &name))
        return false;
    Lexer ahead = reader->lexer;
    Token last = first;
    Token end = directive_skip(&ahead, &last);
    if (end.kind != TOKEN_DOT)
        return false;
    reader->lexer = ahead;
    if (!quietly)
        note_directive(reader, first, name);
    return true;
}

/* The first token of the next statement that is ours. `from` receives the lexer before it. */
static Token next_statement(Reader *reader, Lexer *from, bool quietly)
{
    Token first;
    do {
        /* The last statement may have been left unfinished, by a fault or for lack of memory. */
        lexer_skip_statement(&reader->lexer);
        *from = reader->lexer;
        first = lexer_next(&reader->lexer);
    } while (skip_directive(reader, first, quietly));
    return first;
}

/* A directive that was not skipped lacks its full stop. This reads up to where that shows. */
static bool is_open_directive(Reader *reader, Token first)
{
    Token name;
    if (!directive_starts(&reader->lexer, first, &name))
        return false;
    reader->previous = first;
    reader->last = directive_skip(&reader->lexer, &reader->previous);
    return true;
}

/* Leaves a fault in the builder if it fails. */
static bool read_statement(Reader *reader, Arena *arena, Statement *statement, Lexer from,
                           Token first)
{
    Builder *builder = &reader->builder;
    bool is_popper = reader->dialect == DIALECT_POPPER;
    fault_clear(&builder->fault);
    if (is_open_directive(reader, first)) {
        Location end = {reader->source,
                        (size_t)(token_end(reader->previous) - reader->source->text)};
        return fault_at(&builder->fault, end, "expected '.' at the end of this directive");
    }
    if (is_popper && first.kind == TOKEN_IF)
        return fault_at(&builder->fault, builder_locate(builder, first),
                        "it is a constraint, meant for clingo");
    if (!parse(reader, arena, statement, first)) {
        if (builder->rejected)
            explain_rejection(reader, arena, from);
        return false;
    }
    if (is_popper && (statement->kind != STATEMENT_CLAUSE || statement->clause->hole_count > 0))
        return fault_at(&builder->fault, statement->where, "it is not a clause");
    return check_statement(&builder->fault, arena, reader->context->symbols, statement, is_popper);
}

static ReadResult finish(Reader *reader)
{
    note_the_rest(reader, &reader->directives, "directives");
    note_the_rest(reader, &reader->unread, "statements");
    return READ_END;
}

static ReadResult report_fault(Context *context, const Fault *fault)
{
    report_error(context, fault->where, "%s", fault->message);
    if (fault->hint[0])
        report_hint(context, "%s", fault->hint);
    return READ_ERROR;
}

ReadResult reader_next(Reader *reader, Arena *arena, Statement *statement)
{
    Context *context = reader->context;
    const Fault *fault = &reader->builder.fault;
    for (;;) {
        Lexer from;
        Token first = next_statement(reader, &from, false);
        if (first.kind == TOKEN_END)
            return finish(reader);
        if (read_statement(reader, arena, statement, from, first))
            break;
        if (reader->dialect != DIALECT_POPPER)
            return report_fault(context, fault);
        if (is_worth_a_note(&reader->unread))
            report_note(context, fault->where, "skipped this statement: %s", fault->message);
    }
    if (statement->kind == STATEMENT_SEMANTICS && !read_semantics_options(context, statement))
        return READ_ERROR;
    return READ_STATEMENT;
}

/* Whether the statement that starts with `first` runs into the end of the text. */
static bool is_cut_short(Reader *reader, Arena *arena, Token first)
{
    Statement statement;
    if (!is_open_directive(reader, first) &&
        (parse(reader, arena, &statement, first) || !reader->builder.rejected))
        return false;
    Token last = reader->last;
    return last.kind == TOKEN_END || last.kind == TOKEN_OPEN_COMMENT ||
           (last.kind == TOKEN_OPEN_QUOTE && token_end(last) == reader->lexer.scanner.limit);
}

bool reader_is_complete(Context *context, Arena *scratch, const Source *source)
{
    Arena *arena = arena_new(scratch);
    Reader *reader = reader_new(context, arena, source, DIALECT_DLP);
    Lexer from;
    Token first;
    do
        first = next_statement(reader, &from, true);
    while (first.kind != TOKEN_END && !is_cut_short(reader, arena, first));
    arena_free(arena);
    return first.kind == TOKEN_END;
}
