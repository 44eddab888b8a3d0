#include "shell/script.h"

#include "io/file.h"
#include "shell/check.h"
#include "shell/dispatch.h"
#include "shell/library.h"
#include "shell/memory.h"
#include "shell/undefined.h"

#include <stdlib.h>
#include <string.h>

enum { MODEL_VERSION = 1, MAX_INCLUDE_DEPTH = 200 };

/* A text that is being run. */
typedef struct Script {
    const struct Script *includer;
    unsigned depth;
    const Source *source;
    bool is_file; /* whose path is the name of the source */
    Split split;  /* for the examples that name none */
    Reader *reader;
} Script;

static bool run_statement(Session *session, const Script *script, Statement *statement);

static bool check_model_version(Context *context, const Source *source)
{
    static const char heading[] = "% dlp model ";
    size_t length = sizeof heading - 1;
    if (strncmp(source->text, heading, length) != 0)
        return true;
    const char *digits = source->text + length;
    size_t count = strspn(digits, "0123456789");
    if (count == 0 || strtoull(digits, NULL, 10) <= MODEL_VERSION)
        return true;
    report_error(context, (Location){source, length},
                 "this is a model of format version %.*s, and this dlp reads up to version %d",
                 (int)MIN(count, 20), digits, MODEL_VERSION);
    return report_hint(context, "it was saved by a newer dlp: use that release or a later one");
}

static bool check_nesting(Context *context, const Script *script, const char *path, Location where)
{
    if (script->depth > MAX_INCLUDE_DEPTH)
        return report_error(context, where, "includes are nested more than %d deep",
                            MAX_INCLUDE_DEPTH);
    for (const Script *outer = script->includer; outer; outer = outer->includer)
        if (outer->is_file && is_same_file(outer->source->name, path))
            return report_error(context, where, "a cycle of includes: \"%s\" includes itself%s%s",
                                path, outer == script->includer ? "" : " by way of ",
                                outer == script->includer ? "" : script->includer->source->name);
    return true;
}

/* The text stays for the whole session, as clauses point into it. */
static bool open_file(Session *session, Script *script, const char *path, Location where)
{
    Context *context = session->context;
    bool piped = strcmp(path, "-") == 0;
    script->is_file = !piped;
    if (!check_nesting(context, script, path, where))
        return false;
    Arena *arena = arena_new(session->scratch);
    const Source *read = file_read_text(context, arena, path, NULL, where);
    if (!read)
        return false;
    Source *source = COPY_ARRAY(arena, Source, read, 1);
    source->name = piped ? "<stdin>" : source->name;
    source->text = source->text ? source->text : "";
    arena_adopt(session->arena, arena);
    script->source = source;
    return check_model_version(context, source);
}

static bool run_included(Session *session, const Script *script)
{
    Arena *outer = session->scratch;
    Reader *reader = reader_new(session->context, outer, script->source, DIALECT_DLP);
    Statement statement;
    ReadResult result;
    session->scratch = arena_new(outer);
    while ((result = reader_next(reader, session->scratch, &statement)) == READ_STATEMENT &&
           run_statement(session, script, &statement))
        arena_clear(session->scratch);
    session->scratch = outer;
    return result == READ_END;
}

static bool include_file(Session *session, const Script *includer, const char *path, Split split,
                         Location where)
{
    Script script = {.includer = includer, .depth = includer->depth + 1, .split = split};
    if (!open_file(session, &script, path, where))
        return false;
    session->included.count = session->standing.included;
    vec_push(session->arena, &session->included, script.source->name);
    session->standing.included++;
    return run_included(session, &script);
}

static bool run_include(Session *session, const Script *script, const Statement *statement)
{
    if (!options_allow(session->context, &statement->options, "include", ""))
        return false;
    if (dispatch_passes_over(session, statement->path))
        return true;
    const char *path = session_find(session, statement->path, statement->path_where);
    Split split = statement->has_split ? statement->split : script->split;
    return path && include_file(session, script, path, split, statement->path_where);
}

static bool run_use(Session *session, const Script *script, const Statement *statement)
{
    Named module = statement->name;
    if (program_declared(session->program, DECLARED_MODULE, module.name))
        return true;
    const char *path = library_find(session, module);
    if (!path)
        return false;
    program_declare(session->program, (Declaration){DECLARED_MODULE, module.name, ""});
    return include_file(session, script, path, SPLIT_TRAIN, module.where);
}

static bool run_statement(Session *session, const Script *script, Statement *statement)
{
    session->context->working_on = statement->where;
    if (!context_proceed(session->context, statement->where))
        return false;
    if (statement->kind == STATEMENT_INCLUDE)
        return run_include(session, script, statement);
    if (statement->kind == STATEMENT_USE)
        return run_use(session, script, statement);
    if (statement->kind == STATEMENT_CLAUSE && statement->clause->kind == CLAUSE_EXAMPLE &&
        statement->clause->split == SPLIT_TRAIN)
        statement->clause->split = script->split;
    return dispatch(session, statement);
}

typedef struct Guarded {
    Session *session;
    bool (*work)(Session *session, void *data);
    void *data;
    bool succeeded;
} Guarded;

static void run_guarded(void *data)
{
    Guarded *guarded = data;
    guarded->succeeded = guarded->work(guarded->session, guarded->data);
}

bool script_guard(Session *session, bool (*work)(Session *session, void *data), void *data)
{
    Guarded guarded = {session, work, data, false};
    Arena *scratch = session->scratch;
    bool had_memory = arena_guard(run_guarded, &guarded);
    if (!had_memory) {
        report_exhaustion(session->context);
        engine_reset(session->engine);
        arena_clear(session->context->scratch);
    }
    session->context->working_on = NOWHERE;
    session->scratch = scratch;
    arena_clear(scratch);
    if (session->console)
        console_clear_progress(session->console);
    return guarded.succeeded;
}

void script_restore(Session *session, Checkpoint checkpoint)
{
    program_rollback(session->program, checkpoint.mark);
    session->standing = checkpoint.standing;
}

/* A script at the top, whose every statement succeeds or fails as a whole. */
typedef struct Run {
    Script script;
    Arena *arena;
    const char *name, *text; /* the text is NULL for a file */
    const Observer *observer;
    Checkpoint before;
    bool marked;    /* `before` holds */
    bool read_past; /* the reader stands at the next statement */
    bool ended;
} Run;

static bool start(Session *session, void *data)
{
    Run *run = data;
    if (run->text) {
        Source *source = NEW(session->arena, Source);
        size_t length = strlen(run->text);
        *source = (Source){run->name, arena_string(session->arena, run->text, length), length};
        run->script.source = source;
    } else if (!open_file(session, &run->script, run->name, NOWHERE)) {
        return false;
    }
    session->context->working_on = (Location){run->script.source, 0};
    run->arena = arena_new(session->arena);
    run->script.reader = reader_new(session->context, run->arena, run->script.source, DIALECT_DLP);
    return true;
}

static bool step(Session *session, void *data)
{
    Run *run = data;
    Statement statement;
    ReadResult result = reader_next(run->script.reader, session->scratch, &statement);
    run->read_past = true;
    run->ended = result == READ_END;
    if (result != READ_STATEMENT)
        return run->ended;
    session->context->working_on = statement.where;
    run->before = (Checkpoint){program_mark(session->program), session->standing};
    run->marked = true;
    if (!run_statement(session, &run->script, &statement))
        return false;
    if (run->observer)
        run->observer->ran(run->observer->data, &statement, run->before);
    return true;
}

static bool run_statements(Session *session, Run *run)
{
    bool succeeded = true;
    while (!run->ended) {
        run->marked = run->read_past = false;
        if (script_guard(session, step, run)) {
            if (!run->observer)
                program_commit(session->program);
            continue;
        }
        succeeded = false;
        if (run->marked)
            script_restore(session, run->before);
        if (!run->observer || !run->read_past || budget_expired(&session->context->budget))
            break;
    }
    return succeeded;
}

static bool run_script(Session *session, Run run)
{
    bool succeeded = script_guard(session, start, &run) && run_statements(session, &run);
    arena_free(run.arena);
    return succeeded;
}

bool script_run_file(Session *session, const char *path)
{
    return run_script(session, (Run){.name = path});
}

bool script_run_text(Session *session, const char *name, const char *text, const Observer *observer)
{
    return run_script(session, (Run){.name = name, .text = text, .observer = observer});
}

static bool finish(Session *session, void *data)
{
    (void)data;
    warn_of_all_undefined(session);
    return session->standing.constraints_used || session->standing.checked || check_at_end(session);
}

bool script_finish(Session *session)
{
    return script_guard(session, finish, NULL);
}
