#include "shell/meta.h"

#include "io/file.h"
#include "parser/print.h"
#include "shell/answers.h"
#include "shell/edit.h"
#include "shell/help.h"
#include "shell/undefined.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static Context *context_of(const Desk *desk)
{
    return desk->journal->session->context;
}

/* Without the quotes that it may have, and with a leading ~ expanded. NULL if there is none. */
static const char *path_of(Desk *desk, const char *operand)
{
    size_t length = strlen(operand);
    if (length >= 2 && strchr("\"'", *operand) && operand[length - 1] == *operand)
        operand = arena_string(desk->arena, operand + 1, length - 2);
    const char *home = getenv("HOME");
    if (home && strncmp(operand, "~/", 2) == 0)
        return text_format(desk->arena, "%s%s", home, operand + 1);
    if (*operand)
        return operand;
    report_error(context_of(desk), NOWHERE, "this command needs the name of a file");
    return NULL;
}

static bool read_count(Desk *desk, const char *operand, size_t *count)
{
    if (!*operand || operand[strspn(operand, "0123456789")])
        return report_error(context_of(desk), NOWHERE, "this command takes a whole number");
    *count = strtoull(operand, NULL, 10);
    return true;
}

static void print_overview(Text *out)
{
    text_puts(out, HELP_OVERVIEW);
    for (const MetaCommand *command = META_COMMANDS; command->name; command++)
        text_printf(out, "  %-6s %-12s %s\n", command->name, command->operand, command->summary);
    text_putc(out, '\n');
    print_topic_names(out);
}

static void meta_help(Desk *desk, const char *operand)
{
    Text out = {.arena = desk->arena};
    const Topic *topic = topic_find(operand);
    if (topic) {
        print_topic(&out, topic);
    } else if (!*operand || *operand == ':') {
        print_overview(&out);
    } else {
        report_error(context_of(desk), NOWHERE, "there is no help on `%s`", operand);
        print_topic_names(&out);
    }
    session_print(desk->journal->session, &out);
}

static void meta_load(Desk *desk, const char *operand)
{
    const char *path = path_of(desk, operand);
    if (path)
        journal_load(desk->journal, path);
}

static void list_predicate(const Session *session, Text *out, Predicate predicate)
{
    const Symbols *symbols = session->context->symbols;
    const Definition *definition = program_definition(session->program, predicate);
    RowSet facts = {.rows.arity = definition->facts.arity};
    row_set_add_all(out->arena, &facts, &definition->facts);
    size_t count = facts.rows.count;
    size_t shown = session->line_limit > 0 ? MIN(count, session->line_limit) : count;
    for (size_t i = 0; i < shown; i++) {
        print_fact(out, symbols, predicate, rows_at(&facts.rows, i));
        text_puts(out, ".\n");
    }
    print_cut(out, count - shown, "fact");
    const Clauses *lists[] = {&definition->rules, &definition->templates};
    for (size_t list = 0; list < COUNT_OF(lists); list++)
        for (size_t i = 0; i < lists[list]->count; i++) {
            print_clause(out, symbols, lists[list]->items[i]);
            text_putc(out, '\n');
        }
}

/* `name` is that of predicates of any arity, or name/arity. */
static void list_named(const Session *session, Text *out, const char *name)
{
    const Symbols *symbols = session->context->symbols;
    bool found = false;
    for (Predicate predicate = 0; predicate < predicate_count(symbols); predicate++)
        if (!predicate_is_hidden(symbols, predicate) &&
            is_defined(program_definition(session->program, predicate)) &&
            (strcmp(name, value_text(symbols, predicate_name(symbols, predicate))) == 0 ||
             strcmp(name, predicate_label(out->arena, symbols, predicate)) == 0)) {
            list_predicate(session, out, predicate);
            found = true;
        }
    if (!found)
        report_error(session->context, NOWHERE, "nothing defines %s", name);
}

static void meta_list(Desk *desk, const char *operand)
{
    Text out = {.arena = desk->arena}, script = {.arena = desk->arena};
    if (*operand) {
        list_named(desk->journal->session, &out, operand);
    } else {
        journal_print(desk->journal, &script);
        print_harmless(&out, text_string(&script));
    }
    session_print(desk->journal->session, &out);
}

static void meta_edit(Desk *desk, const char *operand)
{
    const char *path = *operand ? path_of(desk, operand) : NULL;
    if (path)
        edit_file(desk, path);
    else if (!*operand)
        edit_session(desk);
}

void meta_run_statements(Desk *desk, const char *text, bool timed)
{
    double start = clock_seconds();
    clock_t processor = clock();
    journal_run_typed(desk->journal, text);
    if (timed)
        fprintf(stderr, "%% %.3f s, %.3f s of CPU\n", clock_seconds() - start,
                (double)(clock() - processor) / CLOCKS_PER_SEC);
}

static void meta_time(Desk *desk, const char *operand)
{
    bool on = strcmp(operand, "on") == 0;
    if (*operand && !on && strcmp(operand, "off") != 0) {
        meta_run_statements(desk, operand, true);
        return;
    }
    desk->timing = *operand ? on : !desk->timing;
    fprintf(stderr, "%% timing is %s\n", desk->timing ? "on" : "off");
}

static void meta_undo(Desk *desk, const char *operand)
{
    Journal *journal = desk->journal;
    size_t count = 1;
    if (*operand && !read_count(desk, operand, &count))
        return;
    if (journal->entries.count == 0)
        report_error(context_of(desk), NOWHERE, "there is nothing to undo");
    for (; count > 0 && journal->entries.count > 0; count--) {
        Entry entry = vec_last(&journal->entries);
        journal_undo(journal);
        report_note(context_of(desk), NOWHERE, "undid %.*s", (int)MIN(entry.length, INT32_MAX),
                    entry.text);
    }
}

static void meta_reset(Desk *desk, const char *operand)
{
    (void)operand;
    desk->draft = NULL;
    journal_replace(desk->journal, "", "");
}

static void meta_save(Desk *desk, const char *operand)
{
    const char *path = path_of(desk, operand);
    Text script = {.arena = desk->arena};
    if (path && session_has_included(desk->journal->session, path)) {
        report_error(context_of(desk), NOWHERE,
                     "the session includes \"%s\", whose statements would be lost", path);
        report_hint(context_of(desk), "save it under another name");
    } else if (path) {
        journal_print(desk->journal, &script);
        file_save(context_of(desk), desk->arena, path, NOWHERE, text_string(&script),
                  script.length);
    }
}

static void meta_limit(Desk *desk, const char *operand)
{
    read_count(desk, operand, &desk->journal->session->line_limit);
}

static void meta_quit(Desk *desk, const char *operand)
{
    (void)operand;
    desk->quitting = true;
}

const MetaCommand META_COMMANDS[] = {
    {":help", "[TOPIC]", "this overview, or a topic", meta_help},
    {":load", "FILE", "run a script, as `include` does", meta_load},
    {":list", "[PREDICATE]", "the statements so far, or a predicate's facts and rules", meta_list},
    {":edit", "[FILE]", "edit the session, or a script, and run it again", meta_edit},
    {":save", "FILE", "write the session as a script", meta_save},
    {":undo", "[N]", "take back the last statements that changed the program", meta_undo},
    {":reset", "", "start again with an empty program", meta_reset},
    {":time", "[STATEMENT]", "time one statement, or turn timing on or off", meta_time},
    {":limit", "N", "cut long answers after N lines; 0 for never", meta_limit},
    {":quit", "", "leave; so does Ctrl-D", meta_quit},
    {NULL, NULL, NULL, NULL}};

bool is_meta_command(const char *line)
{
    line += strspn(line, " \t");
    return line[0] == ':' && isalpha((unsigned char)line[1]);
}

/* A name may be shortened, so long as only one begins so. */
static const MetaCommand *find_command(Desk *desk, const char *name)
{
    const MetaCommand *found = NULL;
    Text matches = {.arena = desk->arena};
    size_t count = 0;
    for (const MetaCommand *command = META_COMMANDS; command->name; command++)
        if (strncmp(command->name, name, strlen(name)) == 0) {
            text_printf(&matches, "%s%s", count++ > 0 ? " or " : "", command->name);
            found = command;
        }
    if (count == 1)
        return found;
    if (count > 1)
        report_error(context_of(desk), NOWHERE, "%s could be %s", name, text_string(&matches));
    else
        report_error(context_of(desk), NOWHERE, "there is no command %s; :help lists them", name);
    return NULL;
}

void meta_run(Desk *desk, const char *line)
{
    line += strspn(line, " \t");
    const char *name = arena_string(desk->arena, line, strcspn(line, " \t."));
    const char *operand = line + strlen(name);
    operand += strspn(operand, *operand == '.' ? ". \t" : " \t");
    size_t length = strlen(operand);
    while (length > 0 && isspace((unsigned char)operand[length - 1]))
        length--;
    const MetaCommand *command = find_command(desk, name);
    if (command && length > 0 && !*command->operand)
        report_error(context_of(desk), NOWHERE, "nothing may follow %s", command->name);
    else if (command)
        command->run(desk, arena_string(desk->arena, operand, length));
}
