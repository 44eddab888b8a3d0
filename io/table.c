#include "io/table.h"

#include "io/delimited.h"
#include "io/file.h"
#include "io/json_lines.h"
#include "io/rdf.h"

static TableFormat detect_format(const Source *source, const TableOptions *options)
{
    if (options->format != TABLE_UNKNOWN || options->separator)
        return options->format;
    if (options->width == 3 && rdf_detect(source))
        return TABLE_TURTLE;
    return json_lines_detect(source) ? TABLE_JSON : TABLE_UNKNOWN;
}

static bool collect(Collector *collector, Arena *scratch)
{
    const TableOptions *options = collector->options;
    switch (detect_format(collector->source, options)) {
    case TABLE_JSON:
        return json_lines_collect(collector, scratch);
    case TABLE_NTRIPLES:
    case TABLE_TURTLE:
        return rdf_collect(collector, scratch);
    case TABLE_FACTS:
        report_error(collector->context, options->where, "\"%s\" is a script, not a table",
                     options->path);
        return report_hint(collector->context, "`include` reads facts and rules");
    default:
        return delimited_collect(collector, scratch);
    }
}

bool table_parse(Context *context, Arena *arena, const Source *source, const TableOptions *options,
                 Rows *out)
{
    Arena *scratch = arena_new(arena);
    Collector *collector = collector_new(context, arena, scratch, source, options);
    bool done = collect(collector, scratch) && collector_finish(collector);
    if (done && collector->rows.count == 0)
        report_note(context, options->where, "\"%s\" has no rows", options->path);
    *out = collector->rows;
    arena_free(scratch);
    return done;
}

bool table_read(Context *context, Arena *arena, const TableOptions *options, Rows *out)
{
    Arena *text = arena_new(arena);
    const Source *source =
        file_read_unicode(context, text, options->path, options->encoding, options->where);
    bool done = source && table_parse(context, arena, source, options, out);
    arena_free(text);
    return done;
}
