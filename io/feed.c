#include "io/feed.h"

#include "io/file.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Small enough to stay in the cache while it is checked, split and interned. */
enum { WINDOW_SIZE = 1 << 18 };

static void close_feed(void *resource)
{
    const Feed *feed = resource;
    if (feed->descriptor >= 0)
        close(feed->descriptor);
}

static void set_whole(Feed *feed, const Source *source)
{
    feed->head = *source;
    feed->complete = true;
    feed->size = source->length;
    feed->ascii = encoding_ascii_length(source->text, source->length) == source->length;
}

static bool read_whole(Feed *feed)
{
    if (feed->complete)
        return true;
    const TableOptions *options = feed->options;
    const Source *source = file_read_unicode(feed->context, feed->arena, options->path,
                                             options->encoding, options->where);
    if (source)
        set_whole(feed, source);
    return source != NULL;
}

bool feed_complete(Feed *feed)
{
    if (!read_whole(feed))
        return false;
    if (feed->base > feed->head.length)
        return report_error(feed->context, feed->options->where, "\"%s\" changed while it was read",
                            feed->head.name);
    feed->window =
        (Source){feed->head.name, feed->head.text + feed->base, feed->head.length - feed->base};
    feed->last = true;
    return true;
}

/* Whether lines can be used as they are. Clears `*ascii` if they are more than that. */
static bool are_plain(const char *lines, size_t length, bool *ascii)
{
    size_t start = encoding_ascii_length(lines, length);
    *ascii &= start == length;
    return !memchr(lines, '\0', length) &&
           encoding_valid_length(lines + start, length - start) == length - start;
}

/* Reads the lines from `base` on into `buffer`, unless they need more than a copy. */
static bool read_window(Feed *feed, char *buffer)
{
    ssize_t count = pread(feed->descriptor, buffer, feed->window_size, (off_t)feed->base);
    if (count < 0)
        return false;
    size_t length = (size_t)count;
    char beyond;
    bool last = pread(feed->descriptor, &beyond, 1, (off_t)(feed->base + length)) == 0;
    while (!last && length > 0 && buffer[length - 1] != '\n')
        length--;
    if ((length == 0 && !last) || !are_plain(buffer, length, &feed->ascii))
        return false;
    buffer[length] = '\0';
    feed->window = (Source){feed->options->path, buffer, length};
    feed->last = last;
    return true;
}

static bool read_head(Feed *feed)
{
    const TableOptions *options = feed->options;
    struct stat status;
    if (options->encoding || options->skip > 0 || strcmp(options->path, "-") == 0 ||
        stat(options->path, &status) != 0 || !S_ISREG(status.st_mode) ||
        (size_t)status.st_size <= feed->window_size)
        return false;
    feed->size = (size_t)status.st_size;
    feed->descriptor = open(options->path, O_RDONLY | O_CLOEXEC);
    feed->buffer = RAW_ARRAY(feed->arena, char, feed->window_size + 1);
    if (feed->descriptor < 0 ||
        !read_window(feed, RAW_ARRAY(feed->arena, char, feed->window_size + 1)))
        return false;
    feed->head = feed->window;
    return !encoding_has_signature(feed->head.text, feed->head.length);
}

Feed *feed_open(Context *context, Arena *arena, const TableOptions *options)
{
    Feed *feed = NEW(arena, Feed);
    *feed = (Feed){
        .ascii = true, .context = context, .arena = arena, .options = options, .descriptor = -1};
    feed->window_size = options->window ? options->window : WINDOW_SIZE;
    arena_defer(arena, close_feed, feed);
    return read_head(feed) || feed_complete(feed) ? feed : NULL;
}

Feed *feed_of_source(Context *context, Arena *arena, const Source *source)
{
    Feed *feed = NEW(arena, Feed);
    *feed =
        (Feed){.window_size = WINDOW_SIZE, .context = context, .arena = arena, .descriptor = -1};
    set_whole(feed, source);
    feed_rewind(feed);
    return feed;
}

bool feed_advance(Feed *feed, size_t consumed)
{
    feed->base += consumed;
    return (consumed > 0 && !feed->complete && read_window(feed, feed->buffer)) ||
           feed_complete(feed);
}

void feed_rewind(Feed *feed)
{
    feed->window = feed->head;
    feed->base = 0;
    feed->last = feed->complete;
}

Feed feed_for_excerpts(const Feed *feed, Arena *arena)
{
    return (Feed){
        .last = true, .descriptor = -1, .buffer = RAW_ARRAY(arena, char, feed->window_size)};
}

/* Up to `size` bytes from an offset on, where they lie or in `buffer`. */
static Span fetch(const Feed *feed, size_t from, size_t size, char *buffer)
{
    if (feed->complete)
        return (Span){feed->head.text + from, MIN(size, feed->head.length - from)};
    ssize_t count = pread(feed->descriptor, buffer, size, (off_t)from);
    return (Span){buffer, (size_t)MAX(count, 0)};
}

/* The offset after the first LF from `from` on, or 0. */
static size_t next_line(Span text, size_t from)
{
    const char *end =
        from < text.length ? memchr(text.bytes + from, '\n', text.length - from) : NULL;
    return end ? (size_t)(end + 1 - text.bytes) : 0;
}

/* A line starts at `from` if the byte before it is LF. The last line is usually short. */
bool feed_excerpt(const Feed *feed, size_t from, size_t size, Feed *excerpt)
{
    Span text = fetch(feed, from - 1, size + size / 16, excerpt->buffer);
    if (!next_line(text, size))
        text = fetch(feed, from - 1, feed->window_size, excerpt->buffer);
    size_t start = next_line(text, 0), end = next_line(text, size);
    if (start >= end)
        return false;
    excerpt->base = from - 1 + start;
    excerpt->window = (Source){feed->head.name, text.bytes + start, end - start};
    excerpt->ascii = true;
    return are_plain(excerpt->window.text, excerpt->window.length, &excerpt->ascii);
}

Location feed_locate(Feed *feed, size_t offset)
{
    if (offset >= feed->head.length && !read_whole(feed))
        return feed->options->where;
    return (Location){&feed->head, MIN(offset, feed->head.length)};
}
