#include "shell/prompt.h"

#include "parser/words.h"
#include "shell/editor.h"
#include "shell/memory.h"
#include "shell/meta.h"
#include "shell/suggest.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LINE_LIMIT = 40 };

typedef struct Prompt {
    Context *context;
    Desk desk;
    Editor editor;
    Text pending; /* the lines of a statement that has yet to end */
    double timeout;
    const char *before, *word; /* what Tab is to complete ... */
    Suggestions suggestions;   /* ... and with what */
    char *input;
} Prompt;

static void gather_suggestions(void *data)
{
    Prompt *prompt = data;
    Arena *arena = prompt->desk.arena;
    const char *before = text_format(arena, "%s%s%s", text_string(&prompt->pending),
                                     prompt->pending.length > 0 ? "\n" : "", prompt->before);
    prompt->suggestions = suggest(prompt->desk.journal->session, arena, before, prompt->word);
}

static Suggestions suggest_safely(void *data, const char *before, const char *word)
{
    Prompt *prompt = data;
    arena_clear(prompt->desk.arena);
    prompt->before = before;
    prompt->word = word;
    return arena_guard(gather_suggestions, prompt) ? prompt->suggestions : (Suggestions){0};
}

static void start_clock(Prompt *prompt)
{
    prompt->context->budget.deadline = prompt->timeout > 0 ? clock_seconds() + prompt->timeout : 0;
}

static bool is_blank(const char *text)
{
    return text[strspn(text, " \t\n")] == '\0';
}

static void run_pending(Prompt *prompt)
{
    const char *text = text_string(&prompt->pending);
    if (!is_blank(text)) {
        editor_remember(&prompt->editor, text);
        start_clock(prompt);
        meta_run_statements(&prompt->desk, text, prompt->desk.timing);
    }
    text_truncate(&prompt->pending, 0);
}

/* What people try first, from other prompts. NULL if the line is none of those. */
static const char *hint_for(const char *line)
{
    if (words_find("quit quit. exit exit. halt.", line, strlen(line)) >= 0)
        return "to leave, type :quit or press Ctrl-D";
    if (words_find("learn. evaluate.", line, strlen(line)) >= 0)
        return "this states a fact; the statement goes on with `all`, or with predicates: p/2";
    return words_find("help help.", line, strlen(line)) >= 0 ? "for help, type :help" : NULL;
}

static void take_line(Prompt *prompt, const char *line)
{
    Text *pending = &prompt->pending;
    if ((pending->length == 0 && is_meta_command(line)) || strcmp(line, ":quit") == 0) {
        editor_remember(&prompt->editor, line);
        start_clock(prompt);
        meta_run(&prompt->desk, line);
        return;
    }
    if (pending->length == 0 && hint_for(line)) {
        report_hint(prompt->context, "%s", hint_for(line));
        if (line[strlen(line) - 1] != '.')
            return;
    }
    text_printf(pending, "%s%s", pending->length > 0 ? "\n" : "", line);
    Source source = {"", text_string(pending), pending->length};
    if (reader_is_complete(prompt->context, prompt->desk.arena, &source))
        run_pending(prompt);
}

/* A paste runs as if its lines were typed, until it is interrupted. */
static void take_input(void *data)
{
    Prompt *prompt = data;
    for (char *line; !prompt->desk.quitting && !interrupt_requested &&
                     (line = strsep(&prompt->input, "\r\n"));) {
        take_line(prompt, line);
        arena_clear(prompt->desk.arena);
        fflush(stderr);
    }
}

/* Only to report what is missing from a statement that the end of the input has cut. */
static void take_end(void *data)
{
    Prompt *prompt = data;
    prompt->desk.quitting = true;
    run_pending(prompt);
}

static void converse(Prompt *prompt)
{
    while (!prompt->desk.quitting) {
        char *line;
        interrupt_requested = false;
        EditResult result =
            editor_read(&prompt->editor, prompt->pending.length > 0 ? " ... " : "dlp> ", &line);
        prompt->input = line;
        bool had_memory = arena_guard(result == EDIT_END ? take_end : take_input, prompt);
        if (!had_memory)
            report_exhaustion(prompt->context);
        if (!had_memory || interrupt_requested)
            text_truncate(&prompt->pending, 0);
        free(line);
    }
    interrupt_requested = false;
}

/* NULL to keep no history. */
static const char *history_path(Arena *arena, const Context *context)
{
    const char *chosen = getenv("DLP_HISTORY"), *home = getenv("HOME");
    if (context->safe || (chosen && !*chosen))
        return NULL;
    if (chosen)
        return chosen;
    return home ? text_format(arena, "%s/.dlp_history", home) : NULL;
}

static void set_up(void *data)
{
    Prompt *prompt = data;
    Arena *arena = prompt->pending.arena = arena_new(prompt->context->arena);
    prompt->desk.arena = arena_new(arena);
    prompt->desk.drafts = arena_new(arena);
    prompt->editor = (Editor){suggest_safely, prompt, history_path(arena, prompt->context), false};
}

void prompt_run(Journal *journal, double timeout)
{
    Session *session = journal->session;
    Prompt prompt = {.context = session->context, .desk.journal = journal, .timeout = timeout};
    if (arena_guard(set_up, &prompt)) {
        editor_open(&prompt.editor);
        if (prompt.editor.on_terminal)
            fputs(PACKAGE_STRING ". Statements end with a full stop; :help tells more.\n", stderr);
        fflush(stderr);
        if (isatty(fileno(session->out)))
            session->line_limit = LINE_LIMIT;
        converse(&prompt);
        editor_close(&prompt.editor);
    } else {
        report_exhaustion(prompt.context);
    }
    arena_free(prompt.pending.arena);
}
