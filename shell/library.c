#include "shell/library.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char EXTENSION[] = ".dlp";

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/* Paths from the binary come before the configured one, so that a build uses its own modules and
 * an installation can be moved: the build folder has a link to them beside the binary. */
static const char *locate(Arena *arena)
{
    static const char *const from_binary[] = {"stdlib", "../share/dlp/stdlib"};
    const char *chosen = getenv("DLP_STDLIB");
    if (chosen && *chosen)
        return chosen;
    char binary[PATH_MAX], folder[PATH_MAX];
    char *slash = realpath("/proc/self/exe", binary) ? strrchr(binary, '/') : NULL;
    for (size_t i = 0; slash && i < COUNT_OF(from_binary); i++) {
        const char *path =
            text_format(arena, "%.*s/%s", (int)(slash - binary), binary, from_binary[i]);
        if (is_folder(path) && realpath(path, folder))
            return arena_string(arena, folder, strlen(folder));
    }
    return STDLIB_FOLDER;
}

static const char *library_folder(Session *session)
{
    if (!session->library)
        session->library = locate(session->arena);
    return session->library;
}

static void close_folder(void *folder)
{
    closedir(folder);
}

static int by_name(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

Strings library_modules(Session *session, Arena *arena)
{
    Strings names = {0};
    DIR *folder = opendir(library_folder(session));
    if (!folder)
        return names;
    arena_defer(arena, close_folder, folder);
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const char *dot = strrchr(entry->d_name, '.');
        if (dot && strcmp(dot, EXTENSION) == 0)
            vec_push(arena, &names,
                     arena_string(arena, entry->d_name, (size_t)(dot - entry->d_name)));
    }
    if (names.count > 0)
        qsort(names.items, names.count, sizeof *names.items, by_name);
    return names;
}

static void hint_at_modules(Session *session)
{
    Strings names = library_modules(session, session->scratch);
    Text list = {.arena = session->scratch};
    for (size_t i = 0; i < names.count; i++)
        text_printf(&list, "%s%s", i > 0 ? ", " : "", names.items[i]);
    if (names.count > 0)
        report_hint(session->context, "the modules are %s; `include` reads a file of your own",
                    text_string(&list));
    else
        report_hint(session->context, "no module is in %s; DLP_STDLIB can name another folder",
                    library_folder(session));
}

const char *library_find(Session *session, Named module)
{
    const char *name = value_text(session->context->symbols, module.name);
    const char *path =
        text_format(session->scratch, "%s/%s%s", library_folder(session), name, EXTENSION);
    if (!strchr(name, '/') && access(path, F_OK) == 0)
        return path;
    report_error(session->context, module.where, "the standard library has no module `%s`", name);
    hint_at_modules(session);
    return NULL;
}

bool library_holds(const Session *session, Location where)
{
    if (!session->library || !where.source)
        return false;
    size_t length = strlen(session->library);
    return strncmp(where.source->name, session->library, length) == 0 &&
           where.source->name[length] == '/';
}
