#include "shell/command.h"

#include "base/cluster.h"
#include "shell/arguments.h"
#include "shell/memory.h"
#include "shell/prompt.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

typedef struct Command {
    Arguments arguments;
    Console console;
    Cluster *cluster; /* or NULL */
    Context *context;
    Session *session;
} Command;

static void request_interrupt(int signal_number)
{
    (void)signal_number;
    interrupt_requested = true;
}

/* A foreign function never looks at the flag, so in a script a second Ctrl-C ends the process. Only
 * the keyboard's counts: timeout(1), for one, sends its signal twice. */
static void request_or_force_interrupt(int signal_number, siginfo_t *signal_info, void *machine)
{
    (void)machine;
    bool from_keyboard = signal_info->si_code != SI_USER;
    if (interrupt_requested && from_keyboard)
        _exit(STATUS_INTERRUPTED);
    request_interrupt(signal_number);
}

/* Being called is enough to end a system call that waits. */
static void wake(int signal_number)
{
    (void)signal_number;
}

static void wake_after(double seconds)
{
    const struct timeval often = {.tv_usec = 100000};
    struct timeval first = {.tv_sec = (time_t)MIN(seconds, INT32_MAX) + 1};
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = wake}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){often, first}, NULL);
}

/* A call that waits is not restarted, so that it sees an interrupt or the deadline. A reader that
 * has gone ends the run without a word, and a file that grows past its limit is like a full disk.
 */
static void handle_signals(const Arguments *arguments)
{
    struct sigaction at_prompt = {.sa_handler = request_interrupt};
    struct sigaction in_script = {.sa_sigaction = request_or_force_interrupt,
                                  .sa_flags = SA_SIGINFO};
    sigaction(SIGINT, arguments->interactive ? &at_prompt : &in_script, NULL);
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_IGN);
    if (arguments->timeout > 0 && !arguments->interactive)
        wake_after(arguments->timeout);
}

static void open_session(void *data)
{
    Command *command = data;
    const Arguments *arguments = &command->arguments;
    Session *session = session_new(command->context, command->context->arena, stdout);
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
    bool follows = cluster_follows(command->cluster);
    context->cluster = command->cluster;
    context->sink = follows ? cluster_note_fault : console_report;
    context->sink_data = follows ? (void *)command->cluster : &command->console;
    context->seed = arguments->seed;
    context->safe = arguments->safe;
    context->budget.memory_limit = arguments->memory ? arguments->memory : default_memory_limit();
    if (arguments->timeout > 0)
        context->budget.deadline = clock_seconds() + arguments->timeout;
    if (!arena_guard(open_session, command))
        report_exhaustion(context);
    return command->session != NULL;
}

static bool has_script(const Arguments *arguments)
{
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (arguments->operands[i].kind != OPERAND_FOLDER)
            return true;
    return false;
}

/* With a journal, it is all kept for the prompt. */
static bool run_operand(Session *session, Journal *journal, const Operand *operand)
{
    static const char name[] = "-e";
    const char *text = operand->text;
    if (operand->kind == OPERAND_FILE)
        return journal ? journal_load(journal, text) : script_run_file(session, text);
    if (operand->kind == OPERAND_TEXT)
        return journal ? journal_run(journal, name, text)
                       : script_run_text(session, name, text, NULL);
    return true;
}

static bool run_operands(Session *session, Journal *journal, const Arguments *arguments)
{
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (!run_operand(session, journal, &arguments->operands[i]))
            return false;
    return true;
}

static Status run_prompt(Session *session, const Arguments *arguments)
{
    Journal journal = {.session = session};
    run_operands(session, &journal, arguments);
    prompt_run(&journal, arguments->timeout);
    return STATUS_DONE;
}

static Status run_script(Session *session, const Arguments *arguments)
{
    bool succeeded = has_script(arguments) ? run_operands(session, NULL, arguments)
                                           : script_run_file(session, "-");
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
    command->console = console_on(command->console.stream, arguments->quiet);
    arguments->interactive |=
        !has_script(arguments) && !arguments->check_only && isatty(STDIN_FILENO);
    if (arguments->interactive && command->cluster) {
        console_report(&command->console, SEVERITY_ERROR, NOWHERE,
                       "several ranks can run a script, but not the prompt");
        return STATUS_USAGE;
    }
    handle_signals(arguments);
    if (!set_up(command))
        return STATUS_ERROR;
    return (arguments->interactive ? run_prompt : run_script)(command->session, arguments);
}

int command_main(int count, char **words, Cluster *cluster)
{
    /* The console writes a character at a time, and flushes each report. */
    static char buffer[BUFSIZ];
    setvbuf(stderr, buffer, _IOFBF, sizeof buffer);
    FILE *reports = cluster_follows(cluster) ? stdout : stderr;
    Command command = {.console = console_on(reports, false), .cluster = cluster};
    command.arguments.operands = calloc((size_t)count + 1, sizeof(Operand));
    Status status = command.arguments.operands ? obey(&command, count, words) : STATUS_ERROR;
    context_free(command.context);
    free(command.arguments.operands);
    return (int)status;
}
