#include "parser/diagnose.h"

#include "parser/check.h"
#include "parser/words.h"

#include <ctype.h>
#include <string.h>
#include <utf8proc.h>

#define COMMANDS                                                                                   \
    "evaluate foreign include learn load models network neural predict retract save semantics "    \
    "show template test train use valid why"

static Location place_of(const Misfit *misfit, const char *at)
{
    return (Location){misfit->source, (size_t)(at - misfit->source->text)};
}

typedef struct Lookalike {
    int32_t first, last;
    const char *name, *hint;
} Lookalike;

/* What word processors and web pages put in the place of ASCII. */
static const Lookalike *find_lookalike(int32_t code)
{
    static const char *const quote = "use a straight quote, ' or \"";
    static const char *const space = "replace it with an ordinary space";
    static const Lookalike lookalikes[] = {
        {0x2018, 0x201f, "a curly quote", quote},
        {0x00ab, 0x00ab, "an angle quote", quote},
        {0x00bb, 0x00bb, "an angle quote", quote},
        {0x00b4, 0x00b4, "an acute accent", quote},
        {'`', '`', "a backquote", quote},
        {0x00a0, 0x00a0, "a no-break space", space},
        {0x202f, 0x202f, "a narrow no-break space", space},
        {0x2000, 0x200a, "a typographic space", space},
        {0x3000, 0x3000, "an ideographic space", space},
        {0x200b, 0x200f, "an invisible character", "delete it"},
        {0xfeff, 0xfeff, "a byte-order mark", "delete it; were two files joined here?"},
        {0x2010, 0x2015, "a dash", "use a plain hyphen, -"},
        {0x2212, 0x2212, "a typographic minus", "use a plain hyphen, -"},
        {0x2026, 0x2026, "an ellipsis", "a range is written 1..5"},
        {0x2190, 0x2190, "an arrow", "a rule is written head :- body."},
        {0x00ac, 0x00ac, "a negation sign", "negation is written 'not'"},
        {0x2260, 0x2260, "a mathematical sign", "write !="},
        {0x2264, 0x2265, "a mathematical sign", "write <= or >="},
        {0xff01, 0xff5e, "a full-width sign", "use its ASCII form"},
        {0, 0, "a NUL", "is this a binary file?"}};
    for (size_t i = 0; i < COUNT_OF(lookalikes); i++) {
        if (code >= lookalikes[i].first && code <= lookalikes[i].last)
            return &lookalikes[i];
    }
    return NULL;
}

static const char *stray_hint(const Misfit *misfit)
{
    Token next = lexer_peek(&misfit->after);
    switch (misfit->found.text[0]) {
    case '!':
        if (next.kind != TOKEN_NAME)
            return "there is no cut: a rule gives all its answers, in any order";
        /* fall through */
    case '~':
        return "negation is written 'not', as in not p(X)";
    case '|':
        return "there is no disjunction; write one rule for each alternative";
    case '&':
        return "literals are joined with a comma";
    case '#':
        return next.text == token_end(misfit->found) && next.kind == TOKEN_NAME
                   ? "there are no # directives, and aggregates are written N = count { p(X) }"
                   : "a comment starts with %";
    case '^':
        return "for a power, write pow(X, Y) after 'use math.'";
    default:
        return "a symbol that holds such a character needs quotes";
    }
}

static void diagnose_stray(Fault *fault, const Misfit *misfit)
{
    Token found = misfit->found;
    Location where = place_of(misfit, found.text);
    int32_t code;
    utf8proc_iterate((const uint8_t *)found.text, (utf8proc_ssize_t)found.length, &code);
    if (code == '|' && misfit->fits[TOKEN_RBRACKET]) {
        refuse_list(fault, where);
        return;
    }
    const Lookalike *lookalike = find_lookalike(code);
    if (lookalike)
        fault_at(fault, where, "found %s (U+%04X)", lookalike->name, (unsigned)code);
    else if (code < 0x80 && isprint(code))
        fault_at(fault, where, "unexpected character '%c'", code);
    else
        fault_at(fault, where, "unexpected character U+%04X", (unsigned)code);
    fault_hint(fault, "%s", lookalike ? lookalike->hint : stray_hint(misfit));
}

static void diagnose_token(Fault *fault, Arena *scratch, const Misfit *misfit)
{
    Token found = misfit->found;
    Location where = place_of(misfit, found.text);
    const char *text = fault_excerpt(scratch, found.text, found.length);
    if (found.kind == TOKEN_BAD_BYTE) {
        fault_at(fault, where, "invalid UTF-8: the byte 0x%02X", (unsigned char)text[0]);
        fault_hint(fault, "save the file as UTF-8");
    } else if (found.kind == TOKEN_BAD_NUMBER) {
        fault_at(fault, where, "%s is neither a number nor a name", text);
        fault_hint(fault, "a symbol that starts with a digit needs quotes: '%s'", text);
    } else if (found.kind == TOKEN_BAD_ESCAPE) {
        fault_at(fault, where, "invalid escape %s", text);
        fault_hint(fault, "%s",
                   text[1] == 'u'
                       ? "\\u takes four hexadecimal digits, and surrogates come in pairs"
                       : "a backslash itself is written \\\\");
    } else if (found.kind == TOKEN_OPEN_QUOTE) {
        fault_at(fault, where, "unterminated quotation");
        fault_hint(fault, "close it with %c on the same line; a line end in it is written \\n",
                   text[0]);
    } else if (found.kind == TOKEN_OPEN_COMMENT) {
        fault_at(fault, where, "unterminated comment");
        fault_hint(fault, "close it with */");
    } else {
        diagnose_stray(fault, misfit);
    }
}

/* Whether to name a kind among those expected. What merely carries on a term that is already whole
 * is left out, unless there is nothing else. */
static bool is_worth_naming(const bool *fits, TokenKind kind)
{
    if (kind == TOKEN_QUOTED)
        return !fits[TOKEN_NAME];
    if (kind == TOKEN_LPAREN)
        return !fits[TOKEN_DOT] && !fits[TOKEN_COMMA] && !fits[TOKEN_PLUS] && !fits[TOKEN_NAME];
    if (kind >= TOKEN_EQUAL && kind <= TOKEN_IN)
        return !fits[TOKEN_LESS];
    if (kind >= TOKEN_SLASH && kind <= TOKEN_MOD)
        return !fits[TOKEN_PLUS];
    return kind != TOKEN_SEMICOLON && (kind != TOKEN_WHERE || !fits[TOKEN_DOT]) &&
           (kind != TOKEN_HOLE || !fits[TOKEN_NAME]);
}

/* A phrase for a place where many kinds of token fit, or NULL. */
static const char *expected_phrase(const Misfit *misfit)
{
    const bool *fits = misfit->fits;
    if (fits[TOKEN_QUERY])
        return "a statement";
    if (fits[TOKEN_VARIABLE] && fits[TOKEN_HOLE])
        return "an atom or a comparison";
    if (fits[TOKEN_VARIABLE])
        return "a term";
    if (fits[TOKEN_NAME] && fits[TOKEN_HOLE])
        return fits[TOKEN_NUMBER] ? "an atom or a weight" : "an atom";
    if (fits[TOKEN_QUOTED] && !fits[TOKEN_NAME])
        return "a path in quotes";
    return NULL;
}

static const char *expected(Arena *scratch, const Misfit *misfit)
{
    const char *phrase = expected_phrase(misfit);
    if (phrase)
        return phrase;
    TokenKind kinds[TOKEN_DOT];
    size_t count = 0;
    for (TokenKind kind = TOKEN_NAME; kind <= TOKEN_DOT; kind++) {
        if (misfit->fits[kind] && is_worth_naming(misfit->fits, kind))
            kinds[count++] = kind;
    }
    Text text = {.arena = scratch};
    for (size_t i = 0; i < count; i++) {
        text_puts(&text, i == 0 ? "" : i + 1 < count ? ", " : " or ");
        text_puts(&text, token_description(kinds[i]));
    }
    return count > 0 ? text.bytes : "a comparison";
}

static const char *described(Arena *scratch, Token token)
{
    const char *text = fault_excerpt(scratch, token.text, token.length);
    if (token.kind == TOKEN_END)
        return token_description(TOKEN_END);
    if (token.kind == TOKEN_VARIABLE)
        return text_format(scratch, "the variable %s", text);
    return token.kind == TOKEN_QUOTED ? text : text_format(scratch, "'%s'", text);
}

static const char *command_form(TokenKind command)
{
    static const char *const forms[TOKEN_DOT] = {
        [TOKEN_MODELS] = "models with kind = supported, limit = 5.",
        [TOKEN_EVALUATE] = "evaluate p/2 on valid.",
        [TOKEN_FOREIGN] = "foreign hypot(float, float) -> float from \"libm.so.6\".",
        [TOKEN_INCLUDE] = "include \"file.dlp\".",
        [TOKEN_LEARN] = "learn p/2, q/1 using chain with seconds = 10.",
        [TOKEN_LOAD] = "load p/2 from \"file.csv\" as test with header = true.",
        [TOKEN_NETWORK] = "network net = [linear(32), relu, linear(10)].",
        [TOKEN_NEURAL] = "neural digit/2 = net over 0..9.",
        [TOKEN_PREDICT] = "predict p(a, X) with top = 5.",
        [TOKEN_RETRACT] = "retract p(a, _).",
        [TOKEN_SAVE] = "save p/2 to \"file.csv\".",
        [TOKEN_SEMANTICS] = "semantics sum_product for p/2 with steps = 3.",
        [TOKEN_SHOW] = "show rules p/2.",
        [TOKEN_TEMPLATE] = "template swap: ?h(X, Y) :- ?p(Y, X).",
        [TOKEN_USE] = "use graph.",
        [TOKEN_WHY] = "why p(a, b)."};
    return token_is_command(command) ? forms[command] : NULL;
}

static bool touch(Token before, Token after)
{
    return token_end(before) == after.text;
}

static bool starts_line(const Misfit *misfit)
{
    for (const char *at = token_end(misfit->previous); at < misfit->found.text; at++) {
        if (*at == '\n' || *at == '\r')
            return true;
    }
    return false;
}

static bool lacks_full_stop(const Misfit *misfit)
{
    TokenKind kind = misfit->found.kind;
    bool starts_statement = kind <= TOKEN_QUERY || kind == TOKEN_IF;
    return misfit->fits[TOKEN_DOT] &&
           (kind == TOKEN_END || (starts_statement && starts_line(misfit)));
}

/* These give a hint, or NULL. */

static const char *hint_about_names(Arena *scratch, const Misfit *misfit)
{
    Token previous = misfit->previous, found = misfit->found, next = lexer_peek(&misfit->after);
    char word[WORDS_BUFFER];
    if ((previous.kind == TOKEN_VARIABLE && found.kind == TOKEN_LPAREN) ||
        (found.kind == TOKEN_VARIABLE && (next.kind == TOKEN_LPAREN || next.kind == TOKEN_SLASH)))
        return "the name of a predicate starts with a small letter, or is quoted; a hole is "
               "written ?p";
    Token first = previous.kind == TOKEN_END ? found : previous;
    if (first.text == misfit->first.text &&
        (first.kind == TOKEN_NAME || first.kind == TOKEN_VARIABLE) &&
        words_nearest(word, COMMANDS, fault_excerpt(scratch, first.text, first.length)) &&
        !token_spells(first, word))
        return text_format(scratch, "did you mean '%s'?", word);
    if (previous.kind <= TOKEN_NUMBER && previous.kind != TOKEN_END && found.kind <= TOKEN_NUMBER &&
        found.kind != TOKEN_END && misfit->fits[TOKEN_RPAREN])
        return "is a comma missing? A symbol that holds a space needs quotes";
    if (found.kind == TOKEN_DOT && touch(previous, found) && touch(found, next) &&
        next.kind == TOKEN_NAME)
        return "a symbol that holds a full stop needs quotes";
    return NULL;
}

static const char *hint_about_other_languages(const Misfit *misfit)
{
    Token previous = misfit->previous, found = misfit->found, next = lexer_peek(&misfit->after);
    bool is_first = previous.kind == TOKEN_END;
    if (is_first && found.kind == TOKEN_DOT && touch(found, next) &&
        words_find("decl type input output printsize", next.text, next.length) >= 0)
        return "Soufflé's directives are not needed: predicates are not declared, and files are "
               "read with 'load' and written with 'save'";
    if (is_first && found.kind == TOKEN_SLASHES)
        return "a comment starts with %";
    if (is_first && found.kind == TOKEN_LBRACE)
        return "for a free choice of p, write p :- not q. q :- not p.";
    if (found.kind == TOKEN_SEMICOLON && misfit->fits[TOKEN_COMMA])
        return "there is no disjunction in a body; write one rule for each alternative";
    if (found.kind == TOKEN_ARROW && misfit->fits[TOKEN_LESS])
        return "there is no if-then-else; write one rule for each case";
    if (misfit->fits[TOKEN_IF] && !is_first && found.kind >= TOKEN_COLON &&
        found.kind <= TOKEN_AT_MOST)
        return "a rule is written head :- body.";
    if (previous.kind == TOKEN_LESS && found.kind == TOKEN_GREATER)
        return "'not equal' is written !=";
    if (previous.kind == TOKEN_STAR && found.kind == TOKEN_STAR)
        return "for a power, write pow(X, Y) after 'use math.'";
    if (previous.kind == TOKEN_EQUAL && found.kind == TOKEN_GREATER)
        return "'at least' is written >=";
    return NULL;
}

static const char *hint_about_form(Arena *scratch, const Misfit *misfit)
{
    Token previous = misfit->previous, found = misfit->found, next = lexer_peek(&misfit->after);
    const char *form = command_form(misfit->first.kind);
    if (found.kind == TOKEN_DOT && touch(found, next) && next.kind == TOKEN_NUMBER)
        return "a number has a digit before its point, as in 0.5";
    if (form)
        return text_format(scratch, "for example: %s", form);
    if (found.kind == TOKEN_AGGREGATE || previous.keyword == TOKEN_AGGREGATE)
        return "an aggregate is a literal of its own, as in S = sum { P : price(_, P) }";
    if (found.kind == TOKEN_NOT)
        return "'not' stands only in a body, once before an atom or a comparison";
    if (found.kind == TOKEN_COMMA && misfit->fits[TOKEN_IF])
        return "a clause has one head; a question starts with ?-";
    if (previous.kind == TOKEN_COMMA && (found.kind == TOKEN_DOT || found.kind == TOKEN_RPAREN))
        return "remove the comma before it";
    if (found.kind == TOKEN_NAME && misfit->fits[TOKEN_DOT])
        return "is a comma or a full stop missing before it?";
    return NULL;
}

void diagnose(Fault *fault, Arena *scratch, const Misfit *misfit)
{
    Token found = misfit->found;
    if (token_is_fault(found.kind)) {
        diagnose_token(fault, scratch, misfit);
        return;
    }
    Location after_previous = place_of(misfit, token_end(misfit->previous));
    if (lacks_full_stop(misfit)) {
        fault_at(fault, after_previous, "expected %s, found %s", expected(scratch, misfit),
                 found.kind == TOKEN_END ? token_description(TOKEN_END) : "the end of the line");
        fault_hint(fault, "every statement ends with a full stop");
        return;
    }
    fault_at(fault, found.kind == TOKEN_END ? after_previous : place_of(misfit, found.text),
             "expected %s, found %s", expected(scratch, misfit), described(scratch, found));
    const char *hint = hint_about_other_languages(misfit);
    hint = hint ? hint : hint_about_names(scratch, misfit);
    hint = hint ? hint : hint_about_form(scratch, misfit);
    if (hint)
        fault_hint(fault, "%s", hint);
}
