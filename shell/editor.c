#include "shell/editor.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static EditResult read_plainly(const Editor *editor, const char *prompt, char **line)
{
    if (editor->on_terminal) {
        fputs(prompt, stderr);
        fflush(stderr);
    }
    size_t capacity = 0;
    ssize_t length = getline(line, &capacity, stdin);
    clearerr(stdin);
    if (length < 0 || interrupt_requested) {
        if (editor->on_terminal)
            fputc('\n', stderr);
        return interrupt_requested ? EDIT_INTERRUPTED : EDIT_END;
    }
    while (length > 0 && ((*line)[length - 1] == '\n' || (*line)[length - 1] == '\r'))
        (*line)[--length] = '\0';
    return EDIT_LINE;
}

#ifdef HAVE_READLINE

#include <fcntl.h>
#include <poll.h>
#include <readline/history.h>
#include <readline/readline.h>
#include <signal.h>

enum { HISTORY_LINES = 4000 };

/* Readline's callbacks take no data. */
static struct {
    Editor *editor;
    Suggestions suggestions;
    size_t next;
    char *line;
    bool accepted;
} active;

static char *next_suggestion(const char *word, int started)
{
    (void)word;
    active.next = started ? active.next + 1 : 0;
    if (active.next >= active.suggestions.words.count)
        return NULL;
    const char *suggestion = active.suggestions.words.items[active.next];
    /* A name is mostly followed by a bracket, a comma or a full stop. */
    rl_completion_suppress_append = 1;
    return strdup(suggestion);
}

static char **complete(const char *word, int start, int end)
{
    (void)end;
    char *before = strndup(rl_line_buffer, (size_t)start);
    rl_attempted_completion_over = 1;
    if (!before)
        return NULL;
    active.suggestions = active.editor->suggest(active.editor->data, before, word);
    free(before);
    if (!active.suggestions.files)
        return rl_completion_matches(word, next_suggestion);
    rl_completion_append_character = '\0';
    return rl_completion_matches(word, rl_filename_completion_function);
}

/* After a command such as :load comes a path, which has dots and dashes in it. */
static char *word_breaks(void)
{
    bool is_command = rl_line_buffer[0] == ':' && rl_line_buffer[1] != '-';
    return is_command ? " \t\"'" : " \t\n\"'(){}[],;:.=<>+-*?!\\";
}

/* Within a statement of several lines, a tab at the start of one indents it. */
static int complete_or_indent(int count, int key)
{
    bool indents = rl_point > 0 && strspn(rl_line_buffer, " \t") >= (size_t)rl_point;
    if (indents || (rl_point == 0 && rl_prompt[0] == ' '))
        return rl_insert_text("    ") > 0 ? 0 : 1;
    if (rl_last_func == complete_or_indent)
        rl_last_func = rl_complete;
    return rl_complete(count, key);
}

static void open_history(const char *path)
{
    /* With timestamps in the file, an entry may have several lines. */
    history_write_timestamps = 1;
    history_comment_char = '#';
    using_history();
    if (!path)
        return;
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (file >= 0)
        close(file);
    history_truncate_file(path, HISTORY_LINES);
    read_history(path);
}

void editor_open(Editor *editor)
{
    editor->on_terminal = isatty(STDIN_FILENO);
    if (!editor->on_terminal)
        return;
    active.editor = editor;
    rl_readline_name = "dlp";
    rl_outstream = isatty(STDOUT_FILENO) ? stdout : stderr;
    rl_persistent_signal_handlers = 1;
    rl_attempted_completion_function = complete;
    rl_completion_word_break_hook = word_breaks;
    rl_completer_quote_characters = "\"'";
    rl_bind_key('\t', complete_or_indent);
    open_history(editor->history);
    rl_initialize();
}

void editor_close(Editor *editor)
{
    if (editor->on_terminal)
        rl_clear_history();
    active.editor = NULL;
}

static void accept_line(char *line)
{
    active.line = line;
    active.accepted = true;
    rl_callback_handler_remove();
}

/* Signals are let through only while waiting, so that none slips in after the test. Readline has
 * them first, to mend the terminal, and then passes them on. */
static bool await_key(void)
{
    sigset_t all, usual;
    sigfillset(&all);
    for (bool waiting = true; waiting && !interrupt_requested;) {
        struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
        pthread_sigmask(SIG_BLOCK, &all, &usual);
        waiting = rl_pending_signal() || (ppoll(&input, 1, NULL, &usual) < 0 && errno == EINTR);
        pthread_sigmask(SIG_SETMASK, &usual, NULL);
        rl_check_signals();
    }
    return !interrupt_requested;
}

static void drop_line(void)
{
    rl_free_line_state();
    rl_callback_sigcleanup();
    rl_callback_handler_remove();
}

EditResult editor_read(Editor *editor, const char *prompt, char **line)
{
    *line = NULL;
    if (!editor->on_terminal)
        return read_plainly(editor, prompt, line);
    active.accepted = false;
    active.line = NULL;
    rl_reset_screen_size();
    rl_callback_handler_install(prompt, accept_line);
    while (!active.accepted && await_key())
        rl_callback_read_char();
    if (!active.accepted)
        drop_line();
    *line = active.line;
    if (*line)
        return EDIT_LINE;
    fputc('\n', rl_outstream);
    fflush(rl_outstream);
    return active.accepted ? EDIT_END : EDIT_INTERRUPTED;
}

/* Each entry is written at once, so that a session that is killed keeps its history. */
void editor_remember(Editor *editor, const char *text)
{
    if (!editor->on_terminal)
        return;
    const HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (last && strcmp(last->line, text) == 0)
        return;
    add_history(text);
    if (editor->history)
        append_history(1, editor->history);
}

#else

void editor_open(Editor *editor)
{
    editor->on_terminal = isatty(STDIN_FILENO);
}

void editor_close(Editor *editor)
{
    (void)editor;
}

EditResult editor_read(Editor *editor, const char *prompt, char **line)
{
    *line = NULL;
    return read_plainly(editor, prompt, line);
}

void editor_remember(Editor *editor, const char *text)
{
    (void)editor;
    (void)text;
}

#endif
