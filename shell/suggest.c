#include "shell/suggest.h"

#include "parser/clause.h"
#include "parser/print.h"
#include "shell/help.h"
#include "shell/library.h"
#include "shell/meta.h"
#include "shell/undefined.h"

#include <ctype.h>
#include <string.h>

typedef struct Token {
    const char *text;
    size_t length; /* 0 for none */
} Token;

/* As much of an unfinished statement as decides what may come next. */
typedef struct Place {
    Token verb, last, before_last;
    Token section; /* the last `with`, `using` or `for` */
    int depth;     /* of round brackets */
    bool quoted;
} Place;

typedef struct Offer {
    Session *session;
    Arena *arena;
    const char *prefix;
    bool quoted;
    Suggestions suggestions;
} Offer;

static const char VERBS[] = "check evaluate foreign include learn load models neg network neural "
                            "pos predict retract save semantics show template test use valid why";

/* The words that may follow a word, where that is not a predicate or besides one. */
static const struct {
    const char *after, *words;
    bool indicators; /* parent/2 */
} FOLLOWERS[] = {
    {"show", "rules predicates templates holes matrices", false},
    {"load", "triples popper tensors weights rules", true},
    {"save", "rules predictions matrices triples", true},
    {"learn", "all", true},
    {"evaluate", "all", true},
    {"semantics", SEMANTICS_NAMES, false},
    {"as", SPLIT_NAMES, false},
    {"on", SPLIT_NAMES, false},
};

/* The words that join the parts of a statement. */
static const struct {
    const char *verb, *words;
} JOINTS[] = {{"load", "from as with"}, {"save", "to with"},       {"learn", "using with"},
              {"evaluate", "on with"},  {"semantics", "for with"}, {"include", "as"},
              {"models", "with"},       {"show", "with"}};

#define FLAG_WORDS "true false"

static const struct {
    const char *verb, *key, *words;
} OPTION_VALUES[] = {
    {"evaluate", "negatives", "rivals predicates"},
    {"learn", "against", FLAG_WORDS},
    {"learn", "all_paths", FLAG_WORDS},
    {"learn", "constants", FLAG_WORDS},
    {"learn", "descent", FLAG_WORDS},
    {"learn", "loss", "likelihood rules constraints both cross_entropy margin"},
    {"learn", "method", "fill perceptron paths neural_lp max_neural_lp lnn ntp"},
    {"learn", "negatives", "rivals predicates"},
    {"learn", "recursion", FLAG_WORDS},
    {"learn", "refine", FLAG_WORDS},
    {"learn", "semantics", SEMANTICS_NAMES},
    {"learn", "shape", "tree layers"},
    {"load", "channels", "first last"},
    {"load", "extension", FLAG_WORDS},
    {"load", "format", "csv tsv jsonl ntriples turtle"},
    {"load", "header", FLAG_WORDS},
    {"load", "scores", FLAG_WORDS},
    {"load", "semantics", "max_product vote sum_product"},
    {"load", "separator", "tab space"},
    {"load", "types", "auto symbol number integer"},
    {"models", "kind", "stable supported"},
    {"save", "format", "csv tsv jsonl ntriples turtle dlp anyburl"},
    {"save", "header", FLAG_WORDS},
    {"save", "queries", "all valid test"},
    {"save", "separator", "tab space"},
    {"semantics", "distinct", FLAG_WORDS},
    {"why", "format", "text dot"},
};

static bool is(Token token, const char *word)
{
    return token.text && token.length == strlen(word) &&
           memcmp(token.text, word, token.length) == 0;
}

static bool is_word_byte(char byte)
{
    return isalnum((unsigned char)byte) || byte == '_' || (unsigned char)byte >= 0x80;
}

/* Sets `*open` if the text ends within the token's quotes. */
static Token token_at(const char *at, bool *open)
{
    const char *end = at + 1;
    if (*at == '"' || *at == '\'') {
        while (*end && *end != *at)
            end += end[0] == '\\' && end[1] ? 2 : 1;
        *open = *end == '\0';
        end += !*open;
    } else if (*at == '%') {
        end = strchrnul(at, '\n');
    } else if (is_word_byte(*at)) {
        while (is_word_byte(*end))
            end++;
    }
    return (Token){at, (size_t)(end - at)};
}

static void pass_token(Place *place, Token token)
{
    if (is(token, ".") && isspace((unsigned char)token.text[1])) {
        *place = (Place){0};
        return;
    }
    if (place->verb.length == 0)
        place->verb = token;
    if (place->depth == 0 && (is(token, "with") || is(token, "using") || is(token, "for")))
        place->section = token;
    place->depth += is(token, "(") - is(token, ")");
    place->before_last = place->last;
    place->last = token;
}

static Place place_after(const char *text)
{
    Place place = {0};
    while (*text) {
        Token token = token_at(text, &place.quoted);
        if (!place.quoted && !isspace((unsigned char)*text) && *text != '%')
            pass_token(&place, token);
        text += token.length;
    }
    return place;
}

static void offer_word(Offer *offer, const char *word, size_t length)
{
    size_t known = strlen(offer->prefix);
    if (length >= known && memcmp(word, offer->prefix, known) == 0)
        vec_push(offer->arena, &offer->suggestions.words, arena_string(offer->arena, word, length));
}

static void offer_words(Offer *offer, const char *words)
{
    while (*words) {
        size_t length = strcspn(words, " ");
        offer_word(offer, words, length);
        words += length + (words[length] == ' ');
    }
}

/* Within quotes that are open already, only what needs quotes is offered, and without them. */
static void offer_symbol(Offer *offer, Value symbol, const char *suffix)
{
    const Symbols *symbols = offer->session->context->symbols;
    if (strncmp(value_text(symbols, symbol), offer->prefix, strcspn(offer->prefix, "/")) != 0)
        return;
    Text text = {.arena = offer->arena};
    print_value(&text, symbols, symbol);
    if (!offer->quoted) {
        text_puts(&text, suffix);
        offer_word(offer, text.bytes, text.length);
    } else if (strchr("'\"", *text.bytes)) {
        offer_word(offer, text.bytes + 1, text.length - 2);
    } else {
        offer_word(offer, text.bytes, text.length);
    }
}

static void offer_predicates(Offer *offer, bool as_indicators)
{
    const Symbols *symbols = offer->session->context->symbols;
    for (Predicate predicate = 0; predicate < predicate_count(symbols); predicate++) {
        const Definition *definition = program_definition(offer->session->program, predicate);
        if (predicate_is_hidden(symbols, predicate) ||
            (!is_defined(definition) && example_count(definition) == 0))
            continue;
        uint32_t arity = predicate_arity(symbols, predicate);
        char suffix[16] = {arity > 0 ? '(' : '\0'};
        if (as_indicators)
            snprintf(suffix, sizeof suffix, "/%u", arity);
        offer_symbol(offer, predicate_name(symbols, predicate), suffix);
    }
}

static void mark_symbols(bool *marks, const Rows *rows)
{
    for (size_t i = 0; i < rows->count * rows->arity; i++)
        if (!value_is_small(rows->cells[i]))
            marks[rows->cells[i] - FIRST_INTERNED] = true;
}

static void mark_constant(void *marks, Term *term)
{
    if (term->kind == TERM_CONSTANT && !value_is_small(term->value))
        ((bool *)marks)[term->value - FIRST_INTERNED] = true;
}

/* The table of symbols also holds names, and every slip that was ever typed. */
static void offer_constants(Offer *offer)
{
    const Symbols *symbols = offer->session->context->symbols;
    bool *marks = NEW_ARRAY(offer->arena, bool, symbols_count(symbols));
    for (Predicate predicate = 0; predicate < predicate_count(symbols); predicate++) {
        const Definition *definition = program_definition(offer->session->program, predicate);
        mark_symbols(marks, &definition->facts);
        for (size_t i = 0; i < definition->rules.count; i++)
            clause_visit_terms(definition->rules.items[i], mark_constant, marks);
        for (int split = 0; split < SPLIT_COUNT; split++)
            for (int label = 0; label < LABEL_COUNT; label++)
                mark_symbols(marks, &definition->examples[split][label]);
    }
    for (Value i = 0; i < symbols_count(symbols); i++)
        if (marks[i] && value_kind(symbols, FIRST_INTERNED + i) == VALUE_SYMBOL)
            offer_symbol(offer, FIRST_INTERNED + i, "");
}

static void offer_options(Offer *offer, const Place *place)
{
    if (!is(place->last, "=")) {
        const Topic *topic =
            topic_find(arena_string(offer->arena, place->verb.text, place->verb.length));
        offer_words(offer, topic ? topic->options : "");
        return;
    }
    for (size_t i = 0; i < COUNT_OF(OPTION_VALUES); i++)
        if (is(place->verb, OPTION_VALUES[i].verb) && is(place->before_last, OPTION_VALUES[i].key))
            offer_words(offer, OPTION_VALUES[i].words);
}

static void offer_templates(Offer *offer)
{
    const Clauses *templates = &program_globals(offer->session->program)->named_templates;
    for (size_t i = 0; i < templates->count; i++)
        offer_word(offer, templates->items[i]->name, strlen(templates->items[i]->name));
}

static void offer_modules(Offer *offer)
{
    Strings modules = library_modules(offer->session, offer->arena);
    for (size_t i = 0; i < modules.count; i++)
        offer_words(offer, modules.items[i]);
}

/* Returns false if the statement is a clause or a question. */
static bool offer_for_verb(Offer *offer, const Place *place)
{
    const char *joints = NULL;
    for (size_t i = 0; i < COUNT_OF(JOINTS); i++)
        joints = is(place->verb, JOINTS[i].verb) ? JOINTS[i].words : joints;
    if (!joints)
        return false;
    for (size_t i = 0; i < COUNT_OF(FOLLOWERS); i++)
        if (is(place->last, FOLLOWERS[i].after)) {
            offer_words(offer, FOLLOWERS[i].words);
            if (FOLLOWERS[i].indicators)
                offer_predicates(offer, true);
            return true;
        }
    bool in_list = is(place->last, ",") || place->last.text == place->section.text;
    if (in_list && is(place->section, "using"))
        offer_templates(offer);
    else if (in_list || is(place->verb, "show"))
        offer_predicates(offer, true);
    else
        offer_words(offer, joints);
    return true;
}

static void offer_in_clause(Offer *offer, const Place *place)
{
    Token opener = is(place->last, "(") ? place->before_last : (Token){0};
    bool takes_atom = is(opener, "pos") || is(opener, "neg") || is(opener, "not");
    if (place->depth > 0 && !takes_atom) {
        offer_constants(offer);
    } else if (is(place->last, "=")) {
        offer_words(offer, "count sum min max mean");
        offer_constants(offer);
    } else if (is(place->last, ")")) {
        offer_words(offer, is(place->verb, "why") || is(place->verb, "predict") ? "with" : "where");
    } else {
        offer_words(offer, place->verb.length == 0 ? VERBS : "not");
        offer_predicates(offer, false);
    }
}

static void offer_in_statement(Offer *offer, const char *before)
{
    Place place = place_after(before);
    bool in_options = is(place.section, "with");
    offer->quoted = place.quoted;
    if (place.quoted &&
        (in_options || is(place.last, "from") || is(place.last, "to") || is(place.last, "include")))
        offer->suggestions.files = true;
    else if (in_options)
        offer_options(offer, &place);
    else if (is(place.last, "use") && is(place.verb, "use"))
        offer_modules(offer);
    else if (place.depth > 0 || !offer_for_verb(offer, &place))
        offer_in_clause(offer, &place);
}

static void offer_in_command(Offer *offer, const char *before)
{
    Token name = {before, strcspn(before, " \t")};
    if (is(name, ":help"))
        for (const Topic *topic = TOPICS; topic->names; topic++)
            offer_words(offer, topic->names);
    else if (is(name, ":list"))
        offer_predicates(offer, true);
    else
        offer->suggestions.files = is(name, ":load") || is(name, ":save") || is(name, ":edit");
}

Suggestions suggest(Session *session, Arena *arena, const char *before, const char *word)
{
    Offer offer = {session, arena, word, .quoted = false};
    if (*before == '\0' && *word == ':')
        for (const MetaCommand *command = META_COMMANDS; command->name; command++)
            offer_words(&offer, command->name);
    else if (is_meta_command(before))
        offer_in_command(&offer, before);
    else
        offer_in_statement(&offer, before);
    return offer.suggestions;
}
