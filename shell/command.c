#include "shell/command.h"

#include "shell/arguments.h"
#include "shell/memory.h"
#include "shell/script.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct Command {
    Arguments arguments;
    Console console;
    Context *context;
    Session *session;
} Command;

static void request_interrupt(int signal_number)
{
    (void)signal_number;
    interrupt_requested = true;
}

/* A read that waits is not restarted, so that it sees the interrupt. A reader that has gone ends
 * the run without a word, and a file that grows past its limit is an error like a full disk. */
static void handle_signals(void)
{
    struct sigaction interrupt = {.sa_handler = request_interrupt};
    sigaction(SIGINT, &interrupt, NULL);
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_IGN);
}

static void open_session(void *data)
{
    Command *command = data;
    const Arguments *arguments = &command->arguments;
    Session *session = session_new(command->context, stdout);
    session->console = &command->console;
    session->format = arguments->format;
    session->check_only = arguments->check_only;
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (arguments->operands[i].kind == OPERAND_FOLDER)
            vec_push(session->arena, &session->folders, arguments->operands[i].text);
    command->session = session;
}

static bool set_up(Command *command)
{
    const Arguments *arguments = &command->arguments;
    Context *context = command->context = context_new(arguments->threads);
    if (!context) {
        console_report(&command->console, SEVERITY_ERROR, NOWHERE, "out of memory");
        return false;
    }
    context->sink = console_report;
    context->sink_data = &command->console;
    context->seed = arguments->seed;
    context->safe = arguments->safe;
    context->budget.memory_limit = arguments->memory ? arguments->memory : default_memory_limit();
    if (arguments->timeout > 0)
        context->budget.deadline = clock_seconds() + arguments->timeout;
    if (!arena_guard(open_session, command))
        report_exhaustion(context);
    return command->session != NULL;
}

static bool run_operands(Session *session, const Arguments *arguments)
{
    for (size_t i = 0; i < arguments->operand_count; i++) {
        const Operand *operand = &arguments->operands[i];
        if (operand->kind == OPERAND_FILE && !script_run_file(session, operand->text))
            return false;
        if (operand->kind == OPERAND_TEXT && !script_run_text(session, "-e", operand->text, NULL))
            return false;
    }
    return true;
}

static Status run(Session *session, const Arguments *arguments)
{
    bool has_script = arguments->operand_count > session->folders.count;
    bool succeeded = has_script ? run_operands(session, arguments) : script_run_file(session, "-");
    succeeded = succeeded && !interrupt_requested && script_finish(session);
    if (interrupt_requested)
        return STATUS_INTERRUPTED;
    if (!succeeded)
        return STATUS_ERROR;
    return session->standing.violated ? STATUS_VIOLATED : STATUS_DONE;
}

static Status print_information(Command *command)
{
    if (command->arguments.help)
        arguments_print_help(stdout);
    else
        puts(PACKAGE_STRING);
    if (fflush(stdout) == 0)
        return STATUS_DONE;
    console_report(&command->console, SEVERITY_ERROR, NOWHERE, "cannot write to standard output");
    return STATUS_ERROR;
}

static Status obey(Command *command, int count, char **words)
{
    Arguments *arguments = &command->arguments;
    if (!arguments_parse(arguments, count, words, &command->console))
        return STATUS_USAGE;
    if (arguments->help || arguments->version)
        return print_information(command);
    command->console = console_on(stderr, arguments->quiet);
    handle_signals();
    return set_up(command) ? run(command->session, arguments) : STATUS_ERROR;
}

int command_main(int count, char **words)
{
    /* The console writes a character at a time, and flushes each report. */
    static char buffer[BUFSIZ];
    setvbuf(stderr, buffer, _IOFBF, sizeof buffer);
    Command command = {.console = console_on(stderr, false)};
    command.arguments.operands = calloc((size_t)count + 1, sizeof(Operand));
    Status status = command.arguments.operands ? obey(&command, count, words) : STATUS_ERROR;
    context_free(command.context);
    free(command.arguments.operands);
    return (int)status;
}
