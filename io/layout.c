#include "io/layout.h"

#include "base/unicode.h"
#include "io/number.h"
#include "io/separator.h"

#include <string.h>

enum { MOST_TITLE_ROWS = 32 };

typedef struct Survey {
    Context *context;
    Arena *arena;
    const TableOptions *options;
    Layout *layout;
    Records *records;
    Text unquoted, composed;
} Survey;

bool layout_may_be_name(const char *text, size_t length)
{
    return length == 0 || !(is_digit(text[0]) || number_loose(text, length, &(Number){0}));
}

uint32_t layout_triple_role(const char *text, size_t length)
{
    static const char *const names[3][12] = {{"head", "subject", "source", "from", "subj", "src",
                                              "entity1", "node1", "head_entity", "head_id"},
                                             {"relation", "predicate", "property", "relationship",
                                              "rel", "pred", "label", "type", "edge", "relation_id",
                                              "relation_type"},
                                             {"tail", "object", "target", "to", "obj", "dst",
                                              "entity2", "node2", "tail_entity", "tail_id"}};
    for (uint32_t role = 0; role < 3; role++)
        for (const char *const *name = names[role]; *name; name++)
            if (column_name_matches(text, length, *name))
                return role;
    return NONE;
}

static const char *name_at(Survey *survey, size_t place, size_t *length)
{
    const Field *field = &survey->records->fields.items[place];
    const char *text = records_text(survey->records, field, &survey->unquoted, length);
    return unicode_compose(&survey->composed, text, length);
}

static bool read_from(Records *records, size_t offset)
{
    records->next = offset;
    records->fault = NULL;
    return records_next_filled(records);
}

static void skip_lines(Records *records, uint32_t count)
{
    const char *text = records->source->text;
    for (; count > 0 && records->next < records->source->length; count--) {
        records->next += strcspn(text + records->next, "\r\n");
        records->next += strncmp(text + records->next, "\r\n", 2) == 0;
        records->next += records->next < records->source->length;
    }
}

/* The place of a name in the current record, where an exact match goes before any other; or NONE.
 */
static uint32_t find_name(Survey *survey, const char *wanted)
{
    uint32_t found = NONE;
    for (uint32_t place = 0; place < survey->records->filled; place++) {
        size_t length;
        const char *name = name_at(survey, place, &length);
        if (length == strlen(wanted) && !memcmp(name, wanted, length))
            return place;
        if (found == NONE && column_name_matches(name, length, wanted))
            found = place;
    }
    return found;
}

/* Looks the columns up in the current record, and returns how many it has. */
static uint32_t place_columns(Survey *survey)
{
    uint32_t found = 0;
    for (uint32_t i = 0; i < survey->layout->count; i++) {
        const Column *column = &survey->options->columns[i];
        survey->layout->places[i] = column->name ? find_name(survey, column->name) : column->place;
        found += survey->layout->places[i] != NONE;
    }
    return found;
}

static bool report_missing_column(Survey *survey, size_t nearest_row)
{
    read_from(survey->records, nearest_row);
    place_columns(survey);
    const Column *column = survey->options->columns;
    for (const uint32_t *place = survey->layout->places; *place != NONE; place++)
        column++;
    Text names = {.arena = survey->arena};
    for (size_t place = 0, length; place < MIN(survey->records->filled, 100); place++) {
        const char *name = name_at(survey, place, &length);
        text_printf(&names, "%s\"%.*s\"", place > 0 ? ", " : "", (int)MIN(length, 200), name);
    }
    report_error(survey->context, column->where, "\"%s\" has no column \"%s\"",
                 survey->options->path, column->name);
    return report_hint(survey->context,
                       "its first row has %s; a column may also be given by its "
                       "place, as in `columns = [1, 3]`",
                       text_string(&names));
}

/* The header is the first row that has all the names. */
static bool find_named_header(Survey *survey)
{
    Layout *layout = survey->layout;
    Records *records = survey->records;
    size_t nearest_row = layout->top;
    uint32_t most = 0;
    do {
        uint32_t found = place_columns(survey);
        if (found == layout->count) {
            layout->heading = records->start;
            layout->header = HEADER_PRESENT;
            layout->named = true;
            layout->width = (uint32_t)records->filled;
            return true;
        }
        if (found > most) {
            most = found;
            nearest_row = records->start;
        }
    } while (++layout->title_rows <= MOST_TITLE_ROWS && records_next_filled(records));
    return report_missing_column(survey, nearest_row);
}

/* The commonest number of fields among the first rows, not counting a last column that is empty. */
static uint32_t usual_width(Records *records, size_t top)
{
    size_t widths[2 * MOST_TITLE_ROWS], rows = 0, usual = 0, most = 0, filled = 0;
    for (bool more = read_from(records, top); more && rows < COUNT_OF(widths);
         more = records_next_filled(records)) {
        size_t width = widths[rows++] = records->fields.count, agreeing = 0;
        for (size_t i = 0; i < rows; i++)
            agreeing += widths[i] == width;
        if (agreeing > most || (agreeing == most && width > usual)) {
            usual = width;
            most = agreeing;
        }
        filled = MAX(filled, records->filled);
    }
    return (uint32_t)MIN(usual, filled);
}

static bool has_only_names(const Records *records)
{
    for (size_t i = 0; i < records->filled; i++)
        if (!layout_may_be_name(records->fields.items[i].text, records->fields.items[i].length))
            return false;
    return true;
}

/* Sets the places, if the current record names the three parts of a triple. */
static bool place_triple(Survey *survey)
{
    uint32_t places[3] = {NONE, NONE, NONE};
    for (uint32_t place = 0; place < 3 && survey->records->filled == 3; place++) {
        const Field *field = &survey->records->fields.items[place];
        uint32_t role = layout_triple_role(field->text, field->length);
        if (role != NONE)
            places[role] = place;
    }
    if (places[0] == NONE || places[1] == NONE || places[2] == NONE)
        return false;
    if (!survey->options->columns)
        memcpy(survey->layout->places, places, sizeof places);
    return true;
}

/* A spreadsheet pads a title, or the names of groups of columns, to the width of the table. */
static bool may_be_padded_title(const Survey *survey)
{
    const Records *records = survey->records;
    size_t used = 0;
    for (size_t i = 0; i < records->filled; i++)
        used += records->fields.items[i].length > 0;
    return records->filled < MIN(survey->layout->width, 3) || used * 2 < survey->layout->width;
}

/* Moves the heading below what may be a title. Rows that could be data are passed over only for a
 * row of names that follows a blank row, or in CSV one that has numbers below it. */
static void pass_title(Survey *survey)
{
    Records *records = survey->records;
    size_t rows = 0, last_end = 0;
    bool padded = false, more = read_from(records, survey->layout->top);
    for (; more && (!layout_fits(survey->layout) || may_be_padded_title(survey)); rows++) {
        padded |= layout_fits(survey->layout);
        last_end = records->next;
        more = rows < MOST_TITLE_ROWS && records_next_filled(records);
    }
    size_t heading = records->start;
    if (!more || (!has_only_names(records) && survey->options->header != HEADER_PRESENT))
        return;
    if (padded && heading == last_end &&
        (survey->options->format != TABLE_CSV || !records_next_filled(records) ||
         has_only_names(records)))
        return;
    survey->layout->heading = heading;
    survey->layout->title_rows = rows;
}

static void find_unnamed_header(Survey *survey)
{
    const TableOptions *options = survey->options;
    Layout *layout = survey->layout;
    if (options->columns || options->width == 0)
        layout->width = usual_width(survey->records, layout->top);
    if (options->header != HEADER_ABSENT)
        pass_title(survey);
    read_from(survey->records, layout->heading);
    if (options->columns)
        place_columns(survey);
    if (options->header == HEADER_ABSENT)
        return;
    if (options->triples && place_triple(survey))
        layout->header = HEADER_PRESENT;
    else if (options->header == HEADER_DETECT &&
             (!layout_fits(survey->layout) || !has_only_names(survey->records)))
        layout->header = HEADER_ABSENT;
}

static bool check_places(const Survey *survey)
{
    const Layout *layout = survey->layout;
    for (uint32_t i = 0; survey->options->columns && i < layout->count; i++)
        if (layout->places[i] >= layout->width)
            return report_error(survey->context, survey->options->columns[i].where,
                                "there is no column %u: \"%s\" has %u", layout->places[i] + 1,
                                survey->options->path, layout->width);
    return true;
}

static uint32_t *places_in_order(Arena *arena, uint32_t count)
{
    uint32_t *places = RAW_ARRAY(arena, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        places[i] = i;
    return places;
}

static const Column *first_named(const TableOptions *options)
{
    for (uint32_t i = 0; options->columns && i < options->width; i++)
        if (options->columns[i].name)
            return &options->columns[i];
    return NULL;
}

/* Some programs quote the fields of TSV as if it were CSV. Names that `columns` finds within the
 * quotes prove it; without them the quotes stay, as TSV has it. */
static void consider_quotes(Survey *survey)
{
    Records *records = survey->records;
    for (size_t i = 0; i < records->filled; i++) {
        const Field *field = &records->fields.items[i];
        if (field->length < 2 || field->text[0] != '"' || field->text[field->length - 1] != '"')
            return;
    }
    records->quoting = first_named(survey->options) != NULL;
    if (records->quoting && read_from(records, survey->layout->top) &&
        place_columns(survey) == survey->layout->count)
        return;
    records->quoting = false;
    read_from(records, survey->layout->top);
    report_note(survey->context, (Location){records->source, survey->layout->top},
                "in TSV, quotation marks are part of the text; `with format = csv` takes them off");
}

static bool survey_rows(Survey *survey)
{
    Layout *layout = survey->layout;
    const Column *named = first_named(survey->options);
    layout->top = layout->heading = survey->records->start;
    if (!survey->records->quoting)
        consider_quotes(survey);
    if (named && layout->header == HEADER_ABSENT)
        return report_error(survey->context, named->where,
                            "with no header, a column is given by its place, counted from 1");
    if (!named)
        find_unnamed_header(survey);
    else if (!find_named_header(survey))
        return false;
    if (layout->count == 0) {
        layout->count = layout->width;
        layout->places = places_in_order(survey->arena, layout->count);
    }
    return check_places(survey);
}

bool layout_detect(Context *context, Arena *arena, const Source *source,
                   const TableOptions *options, Layout *layout)
{
    *layout = (Layout){.records = {.source = source, .arena = arena},
                       .header = options->header,
                       .width = options->width,
                       .count = options->width,
                       .places = places_in_order(arena, options->width)};
    Records *records = &layout->records;
    skip_lines(records, options->skip);
    separator_detect(context, options, records);
    layout->guarded = records->quoting;
    size_t start = layout->top = layout->heading = records->next;
    Survey survey = {context, arena, options, layout, records, {.arena = arena}, {.arena = arena}};
    if (!records_next_filled(records))
        layout->header = HEADER_ABSENT;
    else if (!survey_rows(&survey))
        return false;
    records->next = start;
    records->fault = NULL;
    return true;
}
