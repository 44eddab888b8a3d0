/* The reading half of io/file.h. */
#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

/* The most that is read or unpacked between two looks at the clock. */
enum { STRIDE = 1 << 24 };

typedef struct Input {
    Context *context;
    Arena *arena;
    const char *name;
    Location where;
    int descriptor; /* -1 when closed */
    z_stream stream;
} Input;

/* Bytes that are still arriving. */
typedef struct Buffer {
    char *data;
    size_t size, capacity;
} Buffer;

/* Returns how much may be added now, at least 1. */
static size_t make_room(Arena *arena, Buffer *buffer)
{
    if (buffer->size == buffer->capacity)
        buffer->data = vec_grow(arena, buffer->data, &buffer->capacity, buffer->size + 4096, 1);
    return MIN(buffer->capacity - buffer->size, STRIDE);
}

static Bytes finish_buffer(Arena *arena, const Buffer *buffer)
{
    char *data = arena_resize(arena, buffer->data, buffer->capacity, buffer->size + 1);
    data[buffer->size] = '\0';
    return (Bytes){data, buffer->size};
}

static void close_input(void *resource)
{
    Input *input = resource;
    if (input->descriptor >= 0)
        close(input->descriptor);
    input->descriptor = -1;
    inflateEnd(&input->stream);
}

static bool report_unreadable(const Input *input)
{
    return report_error(input->context, input->where, "cannot read \"%s\": %s", input->name,
                        strerror(errno));
}

static bool read_all(Input *input, Bytes *out)
{
    Buffer buffer = {0};
    struct stat status;
    if (fstat(input->descriptor, &status) == 0 && S_ISREG(status.st_mode)) {
        buffer.capacity = (size_t)status.st_size + 1;
        buffer.data = RAW_ARRAY(input->arena, char, buffer.capacity);
    }
    for (ssize_t count = -1; count != 0;) {
        size_t room = make_room(input->arena, &buffer);
        count = read(input->descriptor, buffer.data + buffer.size, room);
        if (count < 0 && errno != EINTR)
            return report_unreadable(input);
        if (!context_proceed(input->context, input->where))
            return false;
        buffer.size += (size_t)MAX(count, 0);
    }
    *out = finish_buffer(input->arena, &buffer);
    return true;
}

static bool is_gzip(const char *data, size_t size)
{
    return size >= 2 && !memcmp(data, "\x1f\x8b", 2);
}

/* Tapes and some archivers pad a file with zeros. */
static bool is_padding(const char *data, size_t size)
{
    return size == 0 || (data[0] == '\0' && !memcmp(data, data + 1, size - 1));
}

/* A gzip file is any number of members, one after another. */
static bool unpack(Input *input, Bytes *bytes)
{
    z_stream *stream = &input->stream;
    if (inflateInit2(stream, MAX_WBITS + 16) != Z_OK)
        arena_exhausted();
    Buffer buffer = {0};
    stream->next_in = (Bytef *)bytes->data;
    for (size_t left = bytes->size;;) {
        size_t room = make_room(input->arena, &buffer);
        stream->next_out = (Bytef *)buffer.data + buffer.size;
        stream->avail_out = (uInt)room;
        stream->avail_in = (uInt)MIN(left, UINT_MAX);
        int result = inflate(stream, Z_NO_FLUSH);
        buffer.size += room - stream->avail_out;
        left = bytes->size - (size_t)((char *)stream->next_in - bytes->data);
        if (result == Z_STREAM_END && is_padding((char *)stream->next_in, left))
            break;
        if (result == Z_MEM_ERROR)
            arena_exhausted();
        if (result == Z_STREAM_END)
            inflateReset(stream);
        else if (result != Z_OK)
            return report_error(input->context, input->where, "the gzip file \"%s\" is %s",
                                input->name, result == Z_BUF_ERROR ? "truncated" : "damaged");
        if (!context_proceed(input->context, input->where))
            return false;
    }
    arena_release(input->arena, bytes->data, bytes->size + 1);
    *bytes = finish_buffer(input->arena, &buffer);
    return true;
}

bool file_read(Context *context, Arena *arena, const char *path, Location where, Bytes *out)
{
    Input *input = NEW(arena, Input);
    *input = (Input){context, arena, path, where, .descriptor = -1};
    arena_defer(arena, close_input, input);
    input->descriptor = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                               : open(path, O_RDONLY | O_CLOEXEC);
    if (input->descriptor < 0)
        return report_unreadable(input);
    bool done = read_all(input, out) && (!is_gzip(out->data, out->size) || unpack(input, out));
    close_input(input);
    return done;
}

static const Source *read_source(Context *context, Arena *arena, const char *path,
                                 const char *encoding, Location where, bool unify_line_ends)
{
    Bytes bytes = {0};
    if (!file_read(context, arena, path, where, &bytes) ||
        !encoding_decode(context, arena, path, encoding, where, &bytes))
        return NULL;
    if (unify_line_ends)
        encoding_unify_line_ends(&bytes);
    Source *source = NEW(arena, Source);
    *source = (Source){arena_string(arena, path, strlen(path)), bytes.data, bytes.size};
    return source;
}

const Source *file_read_text(Context *context, Arena *arena, const char *path, const char *encoding,
                             Location where)
{
    return read_source(context, arena, path, encoding, where, true);
}

const Source *file_read_unicode(Context *context, Arena *arena, const char *path,
                                const char *encoding, Location where)
{
    return read_source(context, arena, path, encoding, where, false);
}

size_t file_peek(const char *path, void *start, size_t size)
{
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return 0;
    gzFile file = gzopen(path, "rbe");
    if (!file)
        return 0;
    int count = gzread(file, start, (unsigned)MIN(size, STRIDE));
    gzclose(file);
    return (size_t)MAX(count, 0);
}

bool file_has_extension(const char *path, const char *extensions)
{
    size_t length = strlen(path);
    if (length > 3 && !strcasecmp(path + length - 3, ".gz"))
        length -= 3;
    while (*extensions) {
        size_t size = strcspn(extensions, " ");
        if (length > size && path[length - size - 1] == '.' &&
            !strncasecmp(path + length - size, extensions, size))
            return true;
        extensions += size + (extensions[size] == ' ');
    }
    return false;
}
