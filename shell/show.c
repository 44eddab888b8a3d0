#include "shell/show.h"

#include "base/hash.h"
#include "base/sort.h"
#include "parser/print.h"
#include "shell/json.h"
#include "shell/undefined.h"

static int by_name(const void *data, uint32_t a, uint32_t b)
{
    const Symbols *symbols = data;
    int order = value_compare(symbols, predicate_name(symbols, a), predicate_name(symbols, b));
    return order != 0 ? order : (int)predicate_arity(symbols, a) - (int)predicate_arity(symbols, b);
}

/* Those that the statement names, or all that the program has something on. */
static Predicates chosen_predicates(Session *session, const Statement *statement, bool sorted)
{
    const Symbols *symbols = session->context->symbols;
    Predicates chosen = {0};
    for (size_t i = 0; i < statement->predicates.count; i++) {
        Named named = statement->predicates.items[i];
        if (example_count(program_definition(session->program, named.predicate)) == 0)
            warn_if_undefined(session, &(Atom){.predicate = named.predicate, .where = named.where});
        vec_push(session->scratch, &chosen, named.predicate);
    }
    size_t count = chosen.count > 0 ? 0 : predicate_count(symbols);
    const uint32_t *order = sorted ? sort_order(session->scratch, count, by_name, symbols) : NULL;
    for (uint32_t i = 0; i < count; i++) {
        Predicate predicate = order ? order[i] : i;
        const Definition *definition = program_definition(session->program, predicate);
        if (!predicate_is_hidden(symbols, predicate) &&
            (is_defined(definition) || example_count(definition) > 0))
            vec_push(session->scratch, &chosen, predicate);
    }
    return chosen;
}

typedef struct Listing {
    Session *session;
    Text out, statement;
    Vec(const Semantics *) declarations; /* listed so far */
    Map choices;                         /* from the number of one to its place in ... */
    Vec(Clauses) alternatives;           /* ... which is emptied once it is listed */
} Listing;

/* Moves the statement that was just printed to the output. */
static void list_statement(Listing *listing)
{
    if (listing->session->format == FORMAT_JSON)
        json_string(&listing->out, text_string(&listing->statement));
    else
        text_printf(&listing->out, "%s\n", text_string(&listing->statement));
    text_truncate(&listing->statement, 0);
}

static void list_semantics(Listing *listing, const Semantics *semantics)
{
    if (!semantics)
        return;
    for (size_t i = 0; i < listing->declarations.count; i++)
        if (listing->declarations.items[i] == semantics)
            return;
    vec_push(listing->session->scratch, &listing->declarations, semantics);
    print_semantics(&listing->statement, listing->session->context->symbols, semantics);
    list_statement(listing);
}

static Clauses *alternatives_of(Listing *listing, uint32_t choice)
{
    Arena *arena = listing->session->scratch;
    uint32_t *place = map_at(arena, &listing->choices, choice);
    if (*place == NONE) {
        *place = (uint32_t)listing->alternatives.count;
        vec_push(arena, &listing->alternatives, (Clauses){0});
    }
    return &listing->alternatives.items[*place];
}

/* The alternatives of a choice are filed under their own predicates, but print as one statement. */
static void gather_choices(Listing *listing)
{
    Session *session = listing->session;
    size_t count = predicate_count(session->context->symbols);
    for (Predicate predicate = 0; predicate < count; predicate++) {
        const Clauses *rules = &program_definition(session->program, predicate)->rules;
        for (size_t i = 0; i < rules->count; i++)
            if (rules->items[i]->choice) {
                Clauses *alternatives = alternatives_of(listing, rules->items[i]->choice);
                vec_push(session->scratch, alternatives, rules->items[i]);
            }
    }
}

static void list_clauses(Listing *listing, const Clauses *clauses)
{
    const Symbols *symbols = listing->session->context->symbols;
    for (size_t i = 0; i < clauses->count; i++) {
        const Clause *clause = clauses->items[i];
        Clauses *choice = clause->choice ? alternatives_of(listing, clause->choice) : NULL;
        if (!choice) {
            print_clause(&listing->statement, symbols, clause);
        } else if (choice->count > 0) {
            print_choice(&listing->statement, symbols, choice->items, choice->count);
            choice->count = 0;
        } else {
            continue;
        }
        list_statement(listing);
    }
}

static void list_program(Listing *listing, const Statement *statement)
{
    const Program *program = listing->session->program;
    const Globals *globals = program_globals(program);
    Predicates chosen = chosen_predicates(listing->session, statement, false);
    bool whole = statement->predicates.count == 0;
    gather_choices(listing);
    if (whole)
        list_semantics(listing, globals->default_semantics);
    for (size_t i = 0; i < chosen.count; i++) {
        const Definition *definition = program_definition(program, chosen.items[i]);
        list_semantics(listing, definition->semantics);
        list_clauses(listing, &definition->rules);
    }
    if (whole) {
        list_clauses(listing, &globals->example_rules);
        list_clauses(listing, &globals->constraints);
    }
}

static void open_result(const Session *session, Text *out, const char *subject)
{
    if (session->format != FORMAT_JSON)
        return;
    json_open(out, '{');
    json_key(out, "show");
    json_string(out, subject);
    json_key(out, subject);
    json_open(out, '[');
}

static bool close_result(Session *session, Text *out)
{
    if (session->format == FORMAT_JSON) {
        json_close(out, ']');
        json_end(out);
    }
    return session_print(session, out);
}

bool run_show_rules(Session *session, const Statement *statement)
{
    Listing listing = {session, .out.arena = session->scratch, .statement.arena = session->scratch};
    open_result(session, &listing.out, "rules");
    list_program(&listing, statement);
    return close_result(session, &listing.out);
}

typedef enum Tally { TALLY_FACTS, TALLY_RULES, TALLY_TEMPLATES, TALLY_EXAMPLES, TALLY_COUNT } Tally;

static const char *const TALLY_NAMES[TALLY_COUNT] = {"facts", "rules", "templates", "examples"};

typedef struct Summary {
    const char *label;
    size_t counts[TALLY_COUNT];
    bool scored, neural;
} Summary;

static Summary summarise(Session *session, Predicate predicate)
{
    const Definition *definition = program_definition(session->program, predicate);
    Summary summary = {predicate_label(session->scratch, session->context->symbols, predicate),
                       .scored =
                           dependencies_scored(engine_dependencies(session->engine), predicate),
                       .neural = definition->neural != NULL};
    Arena *arena = arena_new(session->scratch);
    RowSet facts = {.rows.arity = definition->facts.arity};
    row_set_add_all(arena, &facts, &definition->facts);
    summary.counts[TALLY_FACTS] = facts.rows.count;
    arena_free(arena);
    for (size_t i = 0; i < definition->rules.count; i++)
        summary.counts[definition->rules.items[i]->body.count > 0 ? TALLY_RULES : TALLY_FACTS]++;
    summary.counts[TALLY_TEMPLATES] = definition->templates.count;
    summary.counts[TALLY_EXAMPLES] = example_count(definition);
    return summary;
}

static void print_summary(Text *out, const Summary *summary)
{
    text_printf(out, "%s:", summary->label);
    const char *separator = " ";
    for (Tally tally = 0; tally < TALLY_COUNT; tally++)
        if (summary->counts[tally] > 0) {
            text_printf(out, "%s%zu %s", separator, summary->counts[tally], TALLY_NAMES[tally]);
            text_truncate(out, out->length - (summary->counts[tally] == 1));
            separator = ", ";
        }
    if (summary->neural || summary->scored)
        text_printf(out, "%s%s", separator, summary->neural ? "neural" : "scored");
    else if (*separator == ' ')
        text_puts(out, " empty");
    text_putc(out, '\n');
}

static void print_summary_json(Text *out, const Summary *summary)
{
    json_open(out, '{');
    json_key(out, "predicate");
    json_string(out, summary->label);
    for (Tally tally = 0; tally < TALLY_COUNT; tally++) {
        json_key(out, TALLY_NAMES[tally]);
        json_number(out, (double)summary->counts[tally]);
    }
    json_key(out, "scored");
    json_flag(out, summary->scored);
    json_key(out, "neural");
    json_flag(out, summary->neural);
    json_close(out, '}');
}

bool run_show_predicates(Session *session, const Statement *statement)
{
    Text out = {.arena = session->scratch};
    Predicates chosen = chosen_predicates(session, statement, true);
    open_result(session, &out, "predicates");
    for (size_t i = 0; i < chosen.count; i++) {
        Summary summary = summarise(session, chosen.items[i]);
        if (session->format == FORMAT_JSON)
            print_summary_json(&out, &summary);
        else
            print_summary(&out, &summary);
    }
    return close_result(session, &out);
}
