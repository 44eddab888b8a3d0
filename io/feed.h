/* The text of a data file, a window of whole lines at a time, so that a large file is never all in
 * memory. That works while it is plain UTF-8. Anything else, and a report that needs a line's
 * number, makes the feed read the whole file and go on from the same place. */
#ifndef DLP_IO_FEED_H
#define DLP_IO_FEED_H

#include "io/table_options.h"

typedef struct Feed {
    Source window; /* a NUL follows it */
    size_t base;   /* the offset of the window in the text */
    bool last;     /* the window reaches to the end */
    bool ascii;    /* all windows so far were */
    Source head;   /* the start of the text: the first window, or all once `complete` */
    bool complete;
    size_t size;        /* of the text, as far as is known */
    size_t window_size; /* the most that is read at a time */
    Context *context;
    Arena *arena;
    const TableOptions *options;
    int descriptor; /* or -1 */
    char *buffer;   /* of the windows after the first */
} Feed;

/* NULL on failure. */
Feed *feed_open(Context *context, Arena *arena, const TableOptions *options);
Feed *feed_of_source(Context *context, Arena *arena, const Source *source);

/* Moves the window on by `consumed` bytes. It then reaches further than it did. */
bool feed_advance(Feed *feed, size_t consumed);
/* Makes the window reach to the end. */
bool feed_complete(Feed *feed);
void feed_rewind(Feed *feed);

/* A feed that any one thread may fill with feed_excerpt(). */
Feed feed_for_excerpts(const Feed *feed, Arena *arena);
/* Makes `excerpt` a last window, of the lines that start within `size` bytes of the offset `from`,
 * which is not 0. No NUL follows it, but it ends in LF. False if there are none, or if they are
 * very long or not plain UTF-8. It only reads `feed`, and `size` is at most half of its window. */
bool feed_excerpt(const Feed *feed, size_t from, size_t size, Feed *excerpt);

/* The place of an offset in the text. It leaves the window as it is. */
Location feed_locate(Feed *feed, size_t offset);

#endif
