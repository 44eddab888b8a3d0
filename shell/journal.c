#include "shell/journal.h"

#include "parser/clause.h"
#include "parser/print.h"
#include "shell/dispatch.h"

#include <string.h>

static const char PROMPT_NAME[] = "<prompt>";

static void record(void *data, const Statement *statement, Checkpoint before)
{
    Journal *journal = data;
    if (statement_changes_program(statement->kind))
        vec_push(journal->session->arena, &journal->entries,
                 (Entry){statement->where.source->text + statement->where.offset, statement->length,
                         before});
}

/* Whether the fact that was just added stands twice now. */
static bool is_repeated(const Rows *facts, const Value *row)
{
    size_t count = 0;
    for (size_t i = 0; i < facts->count && count < 2; i++)
        count +=
            facts->arity == 0 || memcmp(rows_at(facts, i), row, facts->arity * sizeof *row) == 0;
    return count > 1;
}

/* A question without its `?-` that has no variables is a fact, and changes the program silently. */
static void note_likely_question(Session *session, const Clause *clause)
{
    Value row[MAX_ARITY];
    if (clause->kind != CLAUSE_RULE || clause->body.count > 0 || clause->hole_count > 0 ||
        clause->weight.kind != WEIGHT_NONE || !atom_to_row(&clause->head, row))
        return;
    const Definition *definition = program_definition(session->program, clause->head.predicate);
    bool repeated = is_repeated(&definition->facts, row);
    if (!repeated && (definition->rules.count == 0 || definition->facts.count > 1))
        return;
    Text fact = {.arena = session->scratch};
    print_fact(&fact, session->context->symbols, clause->head.predicate, row);
    report_note(session->context, NOWHERE, "%s %s", text_string(&fact),
                repeated ? "was stated already" : "is now a stated fact; :undo takes it back");
    report_hint(session->context, "to ask a question, write: ?- %s.", text_string(&fact));
}

static void record_typed(void *data, const Statement *statement, Checkpoint before)
{
    const Journal *journal = data;
    if (statement->kind == STATEMENT_CLAUSE)
        note_likely_question(journal->session, statement->clause);
    record(data, statement, before);
}

bool journal_run(Journal *journal, const char *name, const char *text)
{
    return script_run_text(journal->session, name, text, &(Observer){record, journal});
}

/* Whether the text is one statement that reads. */
static bool reads(Session *session, const char *text)
{
    Source source = {PROMPT_NAME, text, strlen(text)};
    Reader *reader = reader_new(session->context, session->scratch, &source, DIALECT_DLP);
    Statement statement;
    ReadResult first = reader_next(reader, session->scratch, &statement);
    return first == READ_STATEMENT && reader_next(reader, session->scratch, &statement) == READ_END;
}

static bool reads_only_as_question(Session *session, void *text)
{
    return !reads(session, text) &&
           reads(session, text_format(session->scratch, "?- %s", (const char *)text));
}

bool journal_run_typed(Journal *journal, const char *text)
{
    Context *context = journal->session->context;
    if (script_run_text(journal->session, PROMPT_NAME, text, &(Observer){record_typed, journal}))
        return true;
    ReportSink *sink = context->sink;
    context->sink = NULL;
    bool is_question = script_guard(journal->session, reads_only_as_question, (void *)text);
    context->sink = sink;
    if (is_question)
        report_hint(context, "to ask a question, write: ?- %s", text + strspn(text, " \t\n"));
    return false;
}

/* Turns a path into the statement that includes it. */
static bool spell_include(Session *session, void *data)
{
    const char **path = data;
    Text statement = {.arena = session->arena};
    text_puts(&statement, "include ");
    print_path(&statement, *path);
    text_putc(&statement, '.');
    *path = text_string(&statement);
    return true;
}

bool journal_load(Journal *journal, const char *path)
{
    const char *text = path;
    return script_guard(journal->session, spell_include, &text) &&
           journal_run(journal, PROMPT_NAME, text);
}

static bool open_successor(Session *old, void *successor)
{
    Session *session = session_new(old->context, old->scratch, old->out);
    session->format = old->format;
    session->console = old->console;
    session->line_limit = old->line_limit;
    for (size_t i = 0; i < old->folders.count; i++)
        vec_push(session->arena, &session->folders, old->folders.items[i]);
    arena_adopt(old->context->arena, session->arena);
    *(Session **)successor = session;
    return true;
}

bool journal_replace(Journal *journal, const char *name, const char *text)
{
    Journal successor = {0};
    if (!script_guard(journal->session, open_successor, &successor.session))
        return false;
    bool succeeded = journal_run(&successor, name, text) && !interrupt_requested;
    arena_free((succeeded ? journal : &successor)->session->arena);
    if (succeeded)
        *journal = successor;
    return succeeded;
}

void journal_undo(Journal *journal)
{
    script_restore(journal->session, vec_last(&journal->entries).before);
    journal->entries.count--;
}

void journal_print(const Journal *journal, Text *out)
{
    for (size_t i = 0; i < journal->entries.count; i++) {
        text_append(out, journal->entries.items[i].text, journal->entries.items[i].length);
        text_putc(out, '\n');
    }
}
