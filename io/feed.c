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

/* Reads the lines from `base` on into `buffer`, unless they need more than a copy. */
static bool read_window(Feed *feed, char *buffer)
{
    ssize_t count = pread(feed->descriptor, buffer, WINDOW_SIZE, (off_t)feed->base);
    if (count < 0)
        return false;
    size_t length = (size_t)count;
    char beyond;
    bool last = pread(feed->descriptor, &beyond, 1, (off_t)(feed->base + length)) == 0;
    while (!last && length > 0 && buffer[length - 1] != '\n')
        length--;
    size_t ascii = encoding_ascii_length(buffer, length);
    if ((length == 0 && !last) || memchr(buffer, '\0', length) ||
        encoding_valid_length(buffer + ascii, length - ascii) < length - ascii)
        return false;
    buffer[length] = '\0';
    feed->window = (Source){feed->options->path, buffer, length};
    feed->last = last;
    feed->ascii &= ascii == length;
    return true;
}

static bool read_head(Feed *feed)
{
    const TableOptions *options = feed->options;
    struct stat status;
    if (options->encoding || options->skip > 0 || strcmp(options->path, "-") == 0 ||
        stat(options->path, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size <= WINDOW_SIZE)
        return false;
    feed->descriptor = open(options->path, O_RDONLY | O_CLOEXEC);
    feed->buffer = RAW_ARRAY(feed->arena, char, WINDOW_SIZE + 1);
    if (feed->descriptor < 0 || !read_window(feed, RAW_ARRAY(feed->arena, char, WINDOW_SIZE + 1)))
        return false;
    feed->head = feed->window;
    return !encoding_has_signature(feed->head.text, feed->head.length);
}

Feed *feed_open(Context *context, Arena *arena, const TableOptions *options)
{
    Feed *feed = NEW(arena, Feed);
    *feed = (Feed){
        .ascii = true, .context = context, .arena = arena, .options = options, .descriptor = -1};
    arena_defer(arena, close_feed, feed);
    return read_head(feed) || feed_complete(feed) ? feed : NULL;
}

Feed *feed_of_source(Context *context, Arena *arena, const Source *source)
{
    Feed *feed = NEW(arena, Feed);
    *feed = (Feed){.context = context, .arena = arena, .descriptor = -1};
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

Location feed_locate(Feed *feed, size_t offset)
{
    if (offset >= feed->head.length && !read_whole(feed))
        return feed->options->where;
    return (Location){&feed->head, MIN(offset, feed->head.length)};
}
