#include "parser/reader.h"

#include "parser/check.h"
#include "parser/diagnose.h"
#include "parser/directive.h"
#include "parser/grammar.h"

#include <float.h>

struct Reader {
    Context *context;
    const Source *source;
    Dialect dialect;
    Lexer lexer;
    Grammar *grammar;
    Builder builder;
    Token previous, last; /* the tokens most recently read */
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
    statement->length = (size_t)(token_end(token) - first.text);
    return !builder->rejected && !builder->fault.found;
}

/* Whether the grammar would have taken a token of some kind in the place of the last. Lemon does
 * not say what it expects, so this reads the statement again, from `lexer`. */
static bool would_fit(Reader *reader, Arena *scratch, Lexer lexer, TokenKind kind)
{
    Statement statement;
    Token token = lexer_next(&lexer);
    start(reader, scratch, &statement, token);
    for (; token.text < reader->last.text; token = lexer_next(&lexer))
        grammar_feed(reader->grammar, token);
    /* A token's action waits for the token after it, so this one needs no text. */
    grammar_feed(reader->grammar, (Token){.text = token.text, .kind = kind});
    return !reader->builder.rejected;
}

static void explain_rejection(Reader *reader, Arena *arena, Lexer from, Token first)
{
    Misfit misfit = {reader->source, first, reader->previous, reader->last, reader->lexer, {0}};
    Arena *scratch = arena_new(arena);
    for (TokenKind kind = TOKEN_NAME; kind <= TOKEN_DOT; kind++) {
        misfit.fits[kind] =
            !token_is_fault(misfit.found.kind) && would_fit(reader, scratch, from, kind);
        arena_clear(scratch);
    }
    fault_clear(&reader->builder.fault);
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

/* Skips the statement if it is meant for another system. */
static bool skip_foreign_statement(Reader *reader, Token first, bool quietly)
{
    Token name;
    if (first.kind != TOKEN_IF && first.kind != TOKEN_STRAY)
        return false;
    bool is_directive = directive_starts(reader->lexer, first, &name);
    if (!is_directive && (reader->dialect != DIALECT_POPPER || first.kind != TOKEN_IF))
        return false;
    Lexer ahead = reader->lexer;
    Token last;
    do
        last = lexer_next(&ahead);
    while (!lexer_between_statements(&ahead));
    if (last.kind != TOKEN_DOT)
        return false;
    reader->lexer = ahead;
    Location where = builder_locate(&reader->builder, first);
    if (quietly)
        return true;
    if (!is_directive) {
        report_note(reader->context, where, "skipped a constraint that is meant for clingo");
        return true;
    }
    report_note(reader->context, where, "skipped the %s directive '%.*s'",
                first.kind == TOKEN_IF ? "Prolog" : "clingo", (int)name.length, name.text);
    if (directive_loads_file(name))
        report_hint(reader->context, "to read another file, write include \"file.pl\".");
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
    } while (skip_foreign_statement(reader, first, quietly));
    return first;
}

/* Leaves a fault in the builder if it fails. */
static bool read_statement(Reader *reader, Arena *arena, Statement *statement, Lexer from,
                           Token first)
{
    Builder *builder = &reader->builder;
    bool is_popper = reader->dialect == DIALECT_POPPER;
    if (!parse(reader, arena, statement, first)) {
        if (builder->rejected)
            explain_rejection(reader, arena, from, first);
        return false;
    }
    if (is_popper && (statement->kind != STATEMENT_CLAUSE || statement->clause->hole_count > 0))
        return fault_at(&builder->fault, statement->where, "it is not a clause");
    return check_statement(&builder->fault, arena, reader->context->symbols, statement, is_popper);
}

ReadResult reader_next(Reader *reader, Arena *arena, Statement *statement)
{
    Context *context = reader->context;
    const Fault *fault = &reader->builder.fault;
    for (;;) {
        Lexer from;
        Token first = next_statement(reader, &from, false);
        if (first.kind == TOKEN_END)
            return READ_END;
        if (read_statement(reader, arena, statement, from, first))
            break;
        if (reader->dialect == DIALECT_POPPER) {
            report_note(context, fault->where, "skipped this statement: %s", fault->message);
            continue;
        }
        report_error(context, fault->where, "%s", fault->message);
        if (fault->hint[0])
            report_hint(context, "%s", fault->hint);
        return READ_ERROR;
    }
    if (statement->kind == STATEMENT_SEMANTICS && !read_semantics_options(context, statement))
        return READ_ERROR;
    return READ_STATEMENT;
}

/* Whether the statement that starts with `first` runs into the end of the text. */
static bool is_cut_short(Reader *reader, Arena *arena, Token first)
{
    Statement statement;
    Token name;
    /* A directive with its full stop would have been skipped. */
    if (directive_starts(reader->lexer, first, &name))
        return true;
    if (parse(reader, arena, &statement, first) || !reader->builder.rejected)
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
