/* Each usual separator is tried on the first rows. The one that the file's name promises keeps its
 * place while it splits most of them, so that a wrong arity is an error and not another reading. */
#include "io/separator.h"

#include "io/number.h"

#include <string.h>
#include <strings.h>

enum { SAMPLE_ROWS = 64 };

typedef struct Trial {
    char separator;
    size_t rows, split; /* rows tried, and those with more than one field */
    size_t width;       /* the commonest among the latter, ... */
    size_t agreeing;    /* ... and how many have it */
} Trial;

static void use(Records *records, const TableOptions *options, char separator)
{
    records->separator = separator;
    records->quoting = separator != '\t' || options->format == TABLE_CSV;
}

static Trial try_separator(Records *records, const TableOptions *options, char separator)
{
    Trial trial = {.separator = separator};
    size_t start = records->next, widths[SAMPLE_ROWS];
    use(records, options, separator);
    while (trial.rows < SAMPLE_ROWS && records_next_filled(records)) {
        size_t width = widths[trial.rows++] = records->fields.count, agreeing = 0;
        trial.split += width > 1;
        for (size_t i = 0; width > 1 && i < trial.rows; i++)
            agreeing += widths[i] == width;
        if (agreeing > 0 && agreeing >= trial.agreeing) {
            trial.width = width;
            trial.agreeing = agreeing;
        }
    }
    trial.rows += records->fault != NULL;
    records->next = start;
    records->fault = NULL;
    return trial;
}

static bool splits_most(const Trial *trial)
{
    return trial->split > 0 && trial->split * 2 >= trial->rows;
}

/* Whether each comma near the start stands between two digits. */
static bool commas_are_decimal(const Records *records)
{
    const char *text = records->source->text;
    for (size_t i = records->next; i < MIN(records->source->length, records->next + 4096); i++)
        if (text[i] == ',' && (i == 0 || !is_digit(text[i - 1]) || !is_digit(text[i + 1])))
            return false;
    return true;
}

/* Both split most rows. */
static char comma_or_semicolon(Context *context, const TableOptions *options,
                               const Records *records, const Trial *comma, const Trial *semicolon)
{
    if (commas_are_decimal(records) && semicolon->agreeing >= comma->agreeing)
        return ';';
    bool comma_fits = comma->width == options->width, fits = semicolon->width == options->width;
    bool better =
        fits != comma_fits && !options->columns ? fits : semicolon->agreeing > comma->agreeing;
    if (better || (fits && semicolon->agreeing == comma->agreeing))
        report_note(context, (Location){records->source, records->next},
                    "the rows hold both commas and semicolons, and are split at \"%c\"; "
                    "`with separator = \"%c\"` says otherwise",
                    better ? ';' : ',', better ? ',' : ';');
    return better ? ';' : ',';
}

static char choose(Context *context, const TableOptions *options, Records *records)
{
    bool csv = options->format == TABLE_CSV, single = options->width == 1 && !options->columns;
    Trial tab = try_separator(records, options, '\t');
    if (!csv && (single || splits_most(&tab)))
        return '\t';
    Trial comma = try_separator(records, options, ',');
    Trial semicolon = try_separator(records, options, ';');
    if (splits_most(&tab) && tab.agreeing > MAX(comma.agreeing, semicolon.agreeing))
        return '\t';
    if (splits_most(&comma) && splits_most(&semicolon))
        return comma_or_semicolon(context, options, records, &comma, &semicolon);
    if (splits_most(&comma) || splits_most(&semicolon))
        return splits_most(&comma) ? ',' : ';';
    /* Below a long title, few rows are split; but words in a title are no reason to split at
     * spaces. */
    const Trial *best = comma.agreeing >= semicolon.agreeing ? &comma : &semicolon;
    best = tab.agreeing >= best->agreeing ? &tab : best;
    if (!single && best->agreeing > 0 && (options->columns || best->width == options->width))
        return best->separator;
    for (const char *rare = single ? "" : "| "; *rare; rare++) {
        Trial trial = try_separator(records, options, *rare);
        if (splits_most(&trial))
            return *rare;
    }
    return csv ? ',' : '\t';
}

/* Excel's way to name the separator. Returns it, or 0. */
static char take_declaration(Records *records)
{
    const char *line = records->source->text + records->next;
    size_t length = strcspn(line, "\r\n"), quotes = line[0] == '"';
    if (length != strlen("sep=;") + 2 * quotes || strncasecmp(line + quotes, "sep=", 4) != 0 ||
        !records_can_separate(line[quotes + 4]))
        return 0;
    records->next += length;
    return line[quotes + 4];
}

void separator_detect(Context *context, const TableOptions *options, Records *records)
{
    char separator = take_declaration(records);
    if (options->separator)
        separator = options->separator;
    if (!separator)
        separator = choose(context, options, records);
    use(records, options, separator);
}
