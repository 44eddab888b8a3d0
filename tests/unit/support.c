#include "tests/unit/support.h"

#include <stdio.h>
#include <string.h>

static void keep_report(void *data, Severity severity, Location where, const char *message)
{
    Fixture *fixture = data;
    size_t used = strlen(fixture->reports);
    (void)where;
    if (severity != SEVERITY_PROGRESS)
        snprintf(fixture->reports + used, sizeof fixture->reports - used, "%s\n", message);
}

Fixture *fixture_new(unsigned threads)
{
    Context *context = context_new(threads);
    assert_non_null(context);
    Fixture *fixture = NEW(context->arena, Fixture);
    context->sink = keep_report;
    context->sink_data = fixture;
    fixture->context = context;
    fixture->arena = arena_new(context->arena);
    fixture->program = program_new(context, fixture->arena);
    fixture->engine = engine_new(fixture->program, fixture->arena);
    return fixture;
}

void fixture_free(Fixture *fixture)
{
    context_free(fixture->context);
}

int fixture_set_up(void **state)
{
    *state = fixture_new(2);
    return 0;
}

int fixture_tear_down(void **state)
{
    fixture_free(*state);
    return 0;
}

static Reader *open_text(Fixture *fixture, const char *text)
{
    Source *source = NEW(fixture->arena, Source);
    *source = (Source){"test", arena_string(fixture->arena, text, strlen(text)), strlen(text)};
    return reader_new(fixture->context, fixture->arena, source, DIALECT_DLP);
}

static bool read_next(Fixture *fixture, Reader *reader, Statement *statement)
{
    ReadResult result = reader_next(reader, fixture->arena, statement);
    if (result == READ_ERROR)
        fail_msg("%s", fixture->reports);
    return result == READ_STATEMENT;
}

Statement fixture_statement(Fixture *fixture, const char *text)
{
    Statement statement;
    assert_true(read_next(fixture, open_text(fixture, text), &statement));
    return statement;
}

void fixture_add(Fixture *fixture, const char *text)
{
    Reader *reader = open_text(fixture, text);
    Statement statement;
    while (read_next(fixture, reader, &statement)) {
        if (statement.kind == STATEMENT_CLAUSE)
            program_add_clause(fixture->program, statement.clause);
        else if (statement.kind == STATEMENT_CHOICE)
            program_add_choice(fixture->program, statement.clause, statement.count);
        else if (statement.kind == STATEMENT_SEMANTICS)
            program_add_semantics(fixture->program, statement.semantics);
        else
            fail_msg("not a clause or a semantics: %s", text);
    }
}

Predicate fixture_predicate(Fixture *fixture, const char *name, uint32_t arity)
{
    Symbols *symbols = fixture->context->symbols;
    return predicate_of(symbols, value_of_string(symbols, name), arity);
}
