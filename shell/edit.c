#include "shell/edit.h"

#include "io/file.h"

#include <errno.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *setting(const char *name, const char *otherwise)
{
    const char *value = getenv(name);
    return value && *value ? value : otherwise;
}

/* The variable may hold flags, so a shell reads it; the path is only ever an argument. */
static bool run_editor(Desk *desk, const char *path)
{
    Context *context = desk->journal->session->context;
    const char *editor = setting("VISUAL", setting("EDITOR", "vi"));
    char *command = text_format(desk->arena, "%s \"$1\"", editor);
    char *operand = text_format(desk->arena, "%s%s", strchr("-+", *path) ? "./" : "", path);
    char *words[] = {"sh", "-c", command, "sh", operand, NULL};
    pid_t child;
    int status = 1, fault = posix_spawn(&child, "/bin/sh", NULL, NULL, words, environ);
    if (fault != 0)
        return report_error(context, NOWHERE, "cannot run %s: %s", editor, strerror(fault));
    double start = clock_seconds();
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    /* Neither a Ctrl-C meant for the editor nor the time spent in it counts against the work. */
    interrupt_requested = false;
    if (context->budget.deadline > 0)
        context->budget.deadline += clock_seconds() - start;
    return status == 0 ||
           report_error(context, NOWHERE, "the editor (%s) failed, so nothing is run", editor);
}

static bool may_edit(Context *context)
{
    return !context->safe || report_error(context, NOWHERE, ":edit is not allowed under --safe");
}

static void remove_file(void *path)
{
    unlink(path);
}

/* A new file that goes with the command's arena, or NULL. */
static const char *write_draft(Desk *desk, const char *text)
{
    Context *context = desk->journal->session->context;
    char *path = text_format(desk->arena, "%s/dlp-XXXXXX.dlp", setting("TMPDIR", "/tmp"));
    int file = mkstemps(path, (int)strlen(".dlp"));
    if (file < 0) {
        report_error(context, NOWHERE, "cannot create %s: %s", path, strerror(errno));
        return NULL;
    }
    close(file);
    arena_defer(desk->arena, remove_file, path);
    return file_save(context, desk->arena, path, NOWHERE, text, strlen(text)) ? path : NULL;
}

static const char *session_text(Desk *desk)
{
    Text text = {.arena = desk->arena};
    journal_print(desk->journal, &text);
    return text_string(&text);
}

void edit_session(Desk *desk)
{
    Context *context = desk->journal->session->context;
    if (!may_edit(context))
        return;
    const char *old = session_text(desk);
    const char *path = write_draft(desk, desk->draft ? desk->draft : old);
    if (!path || !run_editor(desk, path))
        return;
    const Source *edited = file_read_text(context, desk->arena, path, NULL, NOWHERE);
    if (!edited)
        return;
    const char *text = edited->text ? edited->text : "";
    desk->draft = NULL;
    arena_clear(desk->drafts);
    if (strcmp(text, old) == 0 || journal_replace(desk->journal, "<edit>", text))
        return;
    desk->draft = arena_string(desk->drafts, text, strlen(text));
    report_note(context, NOWHERE, "the session is as it was; :edit opens your changes again");
}

void edit_file(Desk *desk, const char *path)
{
    Context *context = desk->journal->session->context;
    if (!may_edit(context) || !run_editor(desk, path))
        return;
    if (!session_has_included(desk->journal->session, path))
        journal_load(desk->journal, path);
    else if (!journal_replace(desk->journal, "<session>", session_text(desk)))
        report_note(context, NOWHERE, "the session is as it was");
}
