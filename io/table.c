#include "io/table.h"

#include "io/delimited.h"
#include "io/json_lines.h"
#include "io/rdf.h"

#include <string.h>

static bool may_be_json(const Source *start)
{
    return strspn(start->text + strspn(start->text, " \t\r\n"), "[{") > 0;
}

static bool collect_unknown(Collector *collector, Arena *scratch)
{
    Feed *feed = collector->feed;
    if (collector->options->width == 3 && rdf_detect(&feed->window))
        return feed_complete(feed) && rdf_collect(collector, scratch);
    if (may_be_json(&feed->window) && !feed_complete(feed))
        return false;
    return (json_lines_detect(&feed->window) ? json_lines_collect : delimited_collect)(collector,
                                                                                       scratch);
}

static bool collect(Collector *collector, Arena *scratch)
{
    const TableOptions *options = collector->options;
    switch (options->format) {
    case TABLE_UNKNOWN:
        return (options->separator ? delimited_collect : collect_unknown)(collector, scratch);
    case TABLE_JSON:
        return feed_complete(collector->feed) && json_lines_collect(collector, scratch);
    case TABLE_NTRIPLES:
    case TABLE_TURTLE:
        return feed_complete(collector->feed) && rdf_collect(collector, scratch);
    case TABLE_FACTS:
        report_error(collector->context, options->where, "\"%s\" is a script, not a table",
                     options->path);
        return report_hint(collector->context, "`include` reads facts and rules");
    default:
        return delimited_collect(collector, scratch);
    }
}

static bool read_feed(Arena *arena, Feed *feed, const TableOptions *options, Rows *out)
{
    Collector *collector = collector_new(feed->context, arena, feed->arena, feed, options);
    if (!collect(collector, feed->arena) || !collector_finish(collector))
        return false;
    if (collector->rows.count == 0)
        report_note(feed->context, options->where, "\"%s\" has no rows", options->path);
    *out = collector->rows;
    return true;
}

bool table_parse(Context *context, Arena *arena, const Source *source, const TableOptions *options,
                 Rows *out)
{
    Arena *scratch = arena_new(arena);
    bool done = read_feed(arena, feed_of_source(context, scratch, source), options, out);
    arena_free(scratch);
    return done;
}

bool table_read(Context *context, Arena *arena, const TableOptions *options, Rows *out)
{
    Arena *scratch = arena_new(arena);
    Feed *feed = feed_open(context, scratch, options);
    bool done = feed && read_feed(arena, feed, options, out);
    arena_free(scratch);
    return done;
}
