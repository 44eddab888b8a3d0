#include "shell/answers.h"

#include "io/field.h"
#include "parser/print.h"
#include "shell/json.h"

#include <unistd.h>

typedef struct Listing {
    Text *out;
    const Symbols *symbols;
    Format format;
    const char **names;
    uint32_t arity;
    Text *for_terminal; /* room for one field, if a table goes to a terminal */
} Listing;

void print_score(Text *out, double score)
{
    text_printf(out, "%.6g", score);
}

void print_cut(Text *out, size_t omitted, const char *item)
{
    if (omitted > 0)
        text_printf(out, "... and %zu more %s%s (:limit 0 shows all)\n", omitted, item,
                    omitted == 1 ? "" : "s");
}

static void print_text_row(const Listing *listing, const Value *row, const double *score)
{
    Text *out = listing->out;
    if (score) {
        print_score(out, *score);
        text_puts(out, " :: ");
    }
    if (listing->arity == 0)
        text_puts(out, "true");
    for (uint32_t i = 0; i < listing->arity; i++) {
        if (i > 0)
            text_append(out, ", ", 2);
        text_puts(out, listing->names[i]);
        text_append(out, " = ", 3);
        print_value(out, listing->symbols, row[i]);
    }
    text_putc(out, '\n');
}

static void print_json_row(const Listing *listing, const Value *row, const double *score)
{
    Text *out = listing->out;
    json_open(out, '{');
    for (uint32_t i = 0; i < listing->arity; i++) {
        json_key(out, listing->names[i]);
        json_value(out, listing->symbols, row[i]);
    }
    if (score) {
        json_key(out, "score");
        json_number(out, *score);
    }
    json_close(out, '}');
}

/* A file or a pipe gets the text as it is. */
static void print_field(const Listing *listing, Value value, char separator)
{
    Text *field = listing->for_terminal;
    field_write_value(field ? field : listing->out, listing->symbols, value, separator);
    if (field) {
        print_harmless(listing->out, text_string(field));
        text_truncate(field, 0);
    }
}

static void print_table_row(const Listing *listing, const Value *row, const double *score)
{
    Text *out = listing->out;
    char separator = listing->format == FORMAT_TSV ? '\t' : ',';
    if (listing->arity == 0)
        text_puts(out, "true");
    for (uint32_t i = 0; i < listing->arity; i++) {
        if (i > 0)
            text_putc(out, separator);
        print_field(listing, row[i], separator);
    }
    if (score) {
        text_putc(out, separator);
        text_real(out, *score);
    }
    text_putc(out, '\n');
}

static const char **column_names(Arena *arena, const Clause *question)
{
    const char **names = NEW_ARRAY(arena, const char *, question->head.arity);
    for (uint32_t i = 0; i < question->head.arity; i++)
        names[i] = question->variable_names[question->head.args[i].variable];
    return names;
}

bool print_answers(Session *session, Text *out, const Clause *question, const Answers *answers,
                   const char *indent)
{
    Listing listing = {out,
                       session->context->symbols,
                       session->format,
                       column_names(session->scratch, question),
                       question->head.arity,
                       NULL};
    Text field = {.arena = session->scratch};
    if ((listing.format == FORMAT_TSV || listing.format == FORMAT_CSV) &&
        isatty(fileno(session->out)))
        listing.for_terminal = &field;
    const uint32_t *order = answer_order(session->scratch, listing.symbols, answers);
    size_t count = answers->rows.count, shown = count;
    if (listing.format == FORMAT_JSON)
        json_open(out, '[');
    else if (listing.format == FORMAT_TEXT && session->line_limit > 0)
        shown = count > session->line_limit + 1 ? session->line_limit : count;
    for (size_t i = 0; i < shown; i++) {
        const Value *row = listing.arity > 0 ? rows_at(&answers->rows, order[i]) : NULL;
        const double *score = answers->scores ? &answers->scores[order[i]] : NULL;
        if (listing.format == FORMAT_TEXT) {
            text_puts(out, indent);
            print_text_row(&listing, row, score);
        } else if (listing.format == FORMAT_JSON) {
            print_json_row(&listing, row, score);
        } else {
            print_table_row(&listing, row, score);
        }
        if (!session_spill(session, out))
            return false;
    }
    if (listing.format == FORMAT_JSON)
        json_close(out, ']');
    print_cut(out, count - shown, "answer");
    return true;
}
