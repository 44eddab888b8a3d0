/* The writing half of io/file.h. New content goes to a temporary file in the same folder, which is
 * flushed to the disk and then renamed over the old one. */
#include "io/file.h"

#include "base/cluster.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { BUFFER_SIZE = 1 << 16, MOST_LINKS = 40, MOST_ATTEMPTS = 1000 };

struct OutputFile {
    Context *context;
    const char *path; /* as the user spelled it */
    Location where;
    const char *target;    /* the file to replace; NULL when writing directly */
    const char *temporary; /* while it exists */
    int descriptor;        /* -1 when closed */
    int fault;             /* the first errno */
    bool compressed;
    z_stream stream;
    size_t pending;
    unsigned char buffer[BUFFER_SIZE];
};

static void discard(void *resource)
{
    OutputFile *file = resource;
    if (file->descriptor >= 0)
        close(file->descriptor);
    if (file->temporary)
        unlink(file->temporary);
    deflateEnd(&file->stream);
    file->descriptor = -1;
    file->temporary = NULL;
}

/* Remembers why a system call failed, unless an earlier one did. */
static void check(OutputFile *file, bool succeeded)
{
    if (!succeeded && !file->fault)
        file->fault = errno ? errno : EIO;
}

static bool report_fault(OutputFile *file)
{
    discard(file);
    return report_error(file->context, file->where, "cannot write \"%s\": %s", file->path,
                        strerror(file->fault));
}

/* With its final slash. */
static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Where a chain of links ends, whether or not a file is there yet. */
static const char *follow_links(Arena *arena, const char *path)
{
    char link[PATH_MAX];
    for (int i = 0; i < MOST_LINKS; i++) {
        ssize_t length = readlink(path, link, sizeof link);
        if (length <= 0)
            break;
        path = text_format(arena, "%.*s%.*s", link[0] == '/' ? 0 : folder_length(path), path,
                           (int)length, link);
    }
    return path;
}

/* `old` is NULL if there is no file to replace. */
static void open_temporary(OutputFile *file, Arena *arena, const struct stat *old)
{
    file->target = follow_links(arena, file->path);
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        const char *name = text_format(arena, "%.*s.dlp-%ld-%d.tmp", folder_length(file->target),
                                       file->target, (long)getpid(), attempt);
        file->descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, old ? 0600 : 0666);
        if (file->descriptor >= 0)
            file->temporary = name;
        if (file->descriptor >= 0 || errno != EEXIST)
            break;
    }
    if (file->descriptor < 0 || !old)
        return;
    /* Only root can keep another user's ownership. A new group must not inherit the old's rights.
     */
    bool same_group = fchown(file->descriptor, old->st_uid, old->st_gid) == 0 ||
                      fchown(file->descriptor, (uid_t)-1, old->st_gid) == 0;
    fchmod(file->descriptor, old->st_mode & (same_group ? 0777 : 0707));
}

/* The descriptor of standard output or error if it is this very file, as /dev/stdout is; or -1. */
static int standard_stream(const struct stat *status)
{
    struct stat stream;
    for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fstat(descriptor, &stream) == 0 && stream.st_dev == status->st_dev &&
            stream.st_ino == status->st_ino)
            return descriptor;
    return -1;
}

static void open_output(OutputFile *file, Arena *arena)
{
    struct stat old;
    bool dash = strcmp(file->path, "-") == 0, exists = !dash && stat(file->path, &old) == 0;
    int stream = dash ? STDOUT_FILENO : exists ? standard_stream(&old) : -1;
    if (cluster_follows(file->context->cluster)) {
        file->descriptor = open("/dev/null", O_WRONLY | O_CLOEXEC);
    } else if (stream >= 0) {
        fflush(stdout);
        file->descriptor = fcntl(stream, F_DUPFD_CLOEXEC, 0);
    } else if (exists && !S_ISREG(old.st_mode)) {
        file->descriptor = open(file->path, O_WRONLY | O_CLOEXEC);
    } else if (exists ? access(file->path, W_OK) == 0 : errno == ENOENT) {
        open_temporary(file, arena, exists ? &old : NULL);
    }
    check(file, file->descriptor >= 0);
}

OutputFile *file_create(Context *context, Arena *arena, const char *path, Location where)
{
    if (context->safe) {
        report_error(context, where, "cannot write \"%s\": --safe allows no writing", path);
        return NULL;
    }
    size_t length = strlen(path);
    OutputFile *file = NEW(arena, OutputFile);
    file->context = context;
    file->path = arena_string(arena, path, length);
    file->where = where;
    file->descriptor = -1;
    file->compressed = length > 3 && !strcasecmp(path + length - 3, ".gz");
    arena_defer(arena, discard, file);
    if (file->compressed && deflateInit2(&file->stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED,
                                         MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY) != Z_OK)
        arena_exhausted();
    open_output(file, arena);
    if (!file->fault)
        return file;
    report_fault(file);
    return NULL;
}

static void write_all(OutputFile *file, const unsigned char *bytes, size_t size)
{
    while (size > 0 && !file->fault) {
        ssize_t count = write(file->descriptor, bytes, size);
        if (count < 0 && errno == EINTR && !budget_expired(&file->context->budget))
            continue;
        check(file, count > 0);
        bytes += MAX(count, 0);
        size -= (size_t)MAX(count, 0);
    }
}

static void flush(OutputFile *file, bool last)
{
    if (file->compressed) {
        unsigned char packed[1 << 14];
        file->stream.next_in = file->buffer;
        file->stream.avail_in = (uInt)file->pending;
        do {
            file->stream.next_out = packed;
            file->stream.avail_out = sizeof packed;
            deflate(&file->stream, last ? Z_FINISH : Z_NO_FLUSH);
            write_all(file, packed, sizeof packed - file->stream.avail_out);
        } while (file->stream.avail_out == 0);
    } else {
        write_all(file, file->buffer, file->pending);
    }
    file->pending = 0;
}

void file_write(OutputFile *file, const void *bytes, size_t size)
{
    for (const char *next = bytes; size > 0 && !file->fault;) {
        size_t part = MIN(size, BUFFER_SIZE - file->pending);
        memcpy(file->buffer + file->pending, next, part);
        file->pending += part;
        next += part;
        size -= part;
        if (file->pending == BUFFER_SIZE)
            flush(file, false);
    }
}

bool file_commit(OutputFile *file)
{
    flush(file, true);
    if (file->temporary && !file->fault)
        check(file, fsync(file->descriptor) == 0 || errno == EINVAL);
    check(file, close(file->descriptor) == 0);
    file->descriptor = -1;
    if (file->temporary && !file->fault)
        check(file, rename(file->temporary, file->target) == 0);
    /* A reader that has closed its pipe has had all that it wants. */
    if (file->fault && file->fault != EPIPE)
        return report_fault(file);
    file->temporary = NULL;
    return true;
}

bool file_save(Context *context, Arena *scratch, const char *path, Location where,
               const void *bytes, size_t size)
{
    OutputFile *file = file_create(context, scratch, path, where);
    if (!file)
        return false;
    file_write(file, bytes, size);
    return file_commit(file);
}
