/* `models.` */
#include "learn/models/models.h"

#include "base/sort.h"
#include "io/field.h"
#include "parser/print.h"
#include "shell/answers.h"
#include "shell/grounding.h"
#include "shell/json.h"
#include "shell/statements.h"
#include "shell/undefined.h"

#include <string.h>

/* In the order of Purpose. */
#define KINDS "stable supported"

/* An atom that is printed where it is true. */
typedef struct Shown {
    const char *text;
    uint32_t atom; /* NONE if it always is */
} Shown;

typedef struct Listing {
    Session *session;
    Models models;
    Vec(Shown) shown;
    Indices varying; /* the atoms of the ground program, in sorted order */
    Text out;
} Listing;

static bool is_symbol(const Symbols *symbols, const Term *term)
{
    return term->kind == TERM_CONSTANT && value_kind(symbols, term->value) == VALUE_SYMBOL;
}

/* `term` is a name, for every arity, or name/arity. */
static bool mark_shown(Session *session, const Term *term, bool *shown)
{
    const Symbols *symbols = session->context->symbols;
    bool with_arity = term->kind == TERM_OPERATION && term->operation == OPERATOR_DIVIDE &&
                      term->args[1].kind == TERM_CONSTANT;
    const Term *name = with_arity ? &term->args[0] : term;
    if (!is_symbol(symbols, name))
        return report_error(session->context, term->where,
                            "`show` takes predicates, as in: show = [colour/2, node/1]");
    bool found = false;
    for (uint32_t arity = 0; arity <= MAX_ARITY; arity++) {
        Predicate predicate = predicate_find(symbols, name->value, arity);
        if (predicate != NO_PREDICATE && (!with_arity || term->args[1].value == SMALL_ZERO + arity))
            found = shown[predicate] = true;
    }
    return found ||
           report_error(session->context, term->where, "the program has no such predicate");
}

/* For each predicate, whether its atoms are printed. NULL after an error. */
static bool *read_shown(Session *session, const Options *options)
{
    size_t count = predicate_count(session->context->symbols);
    bool *shown = NEW_ARRAY(session->scratch, bool, count + 1);
    const Option *option = option_find(options, "show");
    if (!option)
        return memset(shown, true, count);
    const Term *value = &option->value;
    bool several = value->kind == TERM_LIST || value->kind == TERM_SET;
    for (uint32_t i = 0; i < (several ? value->count : 1); i++)
        if (!mark_shown(session, several ? &value->args[i] : value, shown))
            return NULL;
    return shown;
}

static void spell_atoms(Listing *listing, const Whole *whole, const bool *shown)
{
    Arena *arena = listing->session->scratch;
    Text text = {.arena = arena};
    for (size_t i = 0; i < whole->atoms.count; i++) {
        const ListedAtom *atom = &whole->atoms.items[i];
        if (atom->atom != NONE)
            vec_push(arena, &listing->varying, atom->atom);
        if (!shown[atom->predicate])
            continue;
        text_truncate(&text, 0);
        print_fact(&text, listing->session->context->symbols, atom->predicate, atom->row);
        Shown spelled = {arena_string(arena, text.bytes, text.length), atom->atom};
        vec_push(arena, &listing->shown, spelled);
    }
}

/* The model that has the first atom in which they differ goes first. */
static int compare_models(const void *data, uint32_t a, uint32_t b)
{
    const Listing *listing = data;
    for (size_t i = 0; i < listing->varying.count; i++) {
        uint32_t atom = listing->varying.items[i];
        int order = model_has(&listing->models, b, atom) - model_has(&listing->models, a, atom);
        if (order != 0)
            return order;
    }
    return 0;
}

static void print_table_row(Listing *listing, size_t number, const char *atom)
{
    char separator = listing->session->format == FORMAT_TSV ? '\t' : ',';
    text_printf(&listing->out, "%zu%c", number, separator);
    if (atom)
        field_write_text(&listing->out, atom, strlen(atom), separator);
    text_putc(&listing->out, '\n');
}

static void print_member(Listing *listing, size_t number, const char *atom, bool first)
{
    if (listing->session->format == FORMAT_JSON) {
        json_string(&listing->out, atom);
    } else if (listing->session->format == FORMAT_TEXT) {
        text_puts(&listing->out, first ? "" : ", ");
        text_puts(&listing->out, atom);
    } else {
        print_table_row(listing, number, atom);
    }
}

static void print_model(Listing *listing, size_t number, uint32_t model)
{
    Format format = listing->session->format;
    if (format == FORMAT_JSON)
        json_open(&listing->out, '[');
    else if (format == FORMAT_TEXT)
        text_putc(&listing->out, '{');
    size_t count = 0;
    for (size_t i = 0; i < listing->shown.count; i++) {
        const Shown *shown = &listing->shown.items[i];
        if (shown->atom == NONE || model_has(&listing->models, model, shown->atom))
            print_member(listing, number, shown->text, count++ == 0);
    }
    if (format == FORMAT_JSON)
        json_close(&listing->out, ']');
    else if (format == FORMAT_TEXT)
        text_puts(&listing->out, "}\n");
    else if (count == 0)
        print_table_row(listing, number, NULL);
}

static bool print_models(Listing *listing, size_t count)
{
    Session *session = listing->session;
    const uint32_t *order =
        sort_order(session->scratch, listing->models.found.rows.count, compare_models, listing);
    for (size_t i = 0; i < count; i++) {
        print_model(listing, i + 1, order[i]);
        if (!session_spill(session, &listing->out))
            return false;
    }
    return true;
}

static bool print_json(Listing *listing, const char *kind)
{
    Text *out = &listing->out;
    json_open(out, '{');
    json_key(out, "models");
    json_open(out, '[');
    if (!print_models(listing, listing->models.found.rows.count))
        return false;
    json_close(out, ']');
    json_key(out, "kind");
    json_string(out, kind);
    json_key(out, "complete");
    json_flag(out, listing->models.complete);
    json_key(out, "by_descent");
    json_number(out, (double)listing->models.by_descent);
    json_end(out);
    return true;
}

static bool print_listing(Listing *listing, const char *kind)
{
    Session *session = listing->session;
    size_t count = listing->models.found.rows.count;
    if (session->format == FORMAT_JSON)
        return print_json(listing, kind);
    if (session->format != FORMAT_TEXT)
        return print_models(listing, count);
    size_t shown = session->line_limit > 0 ? MIN(count, session->line_limit) : count;
    if (!print_models(listing, shown))
        return false;
    print_cut(&listing->out, count - shown, "model");
    if (count == 0)
        text_printf(&listing->out, "no %s models\n", kind);
    return true;
}

static bool read_options(Context *context, const Options *options, int *purpose, uint32_t *limit)
{
    return options_allow(context, options, "models", "kind limit show") &&
           option_word(context, options, "kind", KINDS, purpose) &&
           option_count(context, options, "limit", 1, INT32_MAX, limit);
}

bool analyse_models(Session *session, const Statement *statement)
{
    return read_options(session->context, &statement->options, &(int){0}, &(uint32_t){0});
}

bool run_models(Session *session, const Statement *statement)
{
    const Options *options = &statement->options;
    int purpose = PURPOSE_STABLE;
    uint32_t limit = 0;
    if (!read_options(session->context, options, &purpose, &limit))
        return false;
    const bool *shown = read_shown(session, options);
    if (!shown)
        return false;
    warn_of_all_undefined(session);

    bool stable = purpose == PURPOSE_STABLE;
    Listing listing = {.session = session, .out.arena = session->scratch};
    const Whole *whole =
        ground_session(session, (Purpose)purpose, option_find(options, "show") ? shown : NULL);
    if (!whole || !models_find(session->scratch, whole->ground, stable, limit, statement->where,
                               &listing.models))
        return false;
    spell_atoms(&listing, whole, shown);
    return print_listing(&listing, stable ? "stable" : "supported") &&
           session_print(session, &listing.out);
}
