#include "shell/session.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SPILL_SIZE = 1 << 16 };

Session *session_new(Context *context, Arena *parent, FILE *out)
{
    Arena *arena = arena_new(parent);
    Session *session = NEW(arena, Session);
    session->context = context;
    session->arena = arena;
    session->scratch = arena_new(arena);
    session->program = program_new(context, arena);
    session->engine = engine_new(session->program, arena);
    session->out = out;
    return session;
}

/* A path that cannot be searched counts as there, so that opening it gives the true reason. */
static bool is_there(const char *path)
{
    return access(path, F_OK) == 0 || (errno != ENOENT && errno != ENOTDIR);
}

static const char *find_in(Session *session, const char *folder, size_t length, const char *path)
{
    const char *joined = text_format(session->scratch, "%.*s/%s", (int)length, folder, path);
    return is_there(joined) ? joined : NULL;
}

static const char *find_elsewhere(Session *session, const char *path, Location where)
{
    const char *script = where.source ? where.source->name : "";
    const char *slash = strrchr(script, '/');
    const char *found = slash ? find_in(session, script, (size_t)(slash - script), path) : NULL;
    for (size_t i = 0; !found && i < session->folders.count; i++) {
        const char *folder = session->folders.items[i];
        found = find_in(session, folder, strlen(folder), path);
    }
    return found;
}

const char *session_find(Session *session, const char *path, Location where)
{
    if (strcmp(path, "-") == 0 || is_there(path))
        return path;
    bool relative = path[0] != '/' && path[0] != '\0';
    const char *found = relative ? find_elsewhere(session, path, where) : NULL;
    if (found)
        return found;
    report_error(session->context, where, "cannot find \"%s\": no such file", path);
    if (relative)
        report_hint(session->context,
                    "a path is looked up in the current folder, beside the script, and in each "
                    "folder given with -I");
    return NULL;
}

bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool session_has_included(const Session *session, const char *path)
{
    for (size_t i = 0; i < session->standing.included; i++)
        if (is_same_file(session->included.items[i], path))
            return true;
    return false;
}

static bool write_out(Session *session, const char *bytes, size_t length)
{
    if (session->console)
        console_clear_progress(session->console);
    if (fwrite(bytes, 1, length, session->out) == length && fflush(session->out) == 0)
        return true;
    int fault = errno;
    clearerr(session->out);
    if (fault == EINTR && !context_proceed(session->context, NOWHERE))
        return false;
    return report_error(session->context, NOWHERE, "cannot write to standard output: %s",
                        strerror(fault));
}

bool session_print(Session *session, const Text *text)
{
    return write_out(session, text_string(text), text->length);
}

bool session_spill(Session *session, Text *text)
{
    if (text->length < SPILL_SIZE)
        return true;
    if (!write_out(session, text->bytes, text->length - 1))
        return false;
    text->bytes[0] = text->bytes[text->length - 1];
    text_truncate(text, 1);
    return context_proceed(session->context, session->context->working_on);
}
