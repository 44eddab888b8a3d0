/* Printing constants, terms, literals and bodies. */
#include "parser/print.h"

#include "lexer/scanner.h"
#include "parser/clause.h"
#include "parser/words.h"

#include <string.h>
#include <utf8proc.h>

typedef struct Printer {
    Text *out;
    const Symbols *symbols;
    const Clause *clause;
    const Value *bindings;
} Printer;

/* Controls, line breaks, and the marks that reorder text on a screen. */
static bool is_unsafe_to_show(int32_t code)
{
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069) || code == 0xfeff;
}

static void print_quoted(Text *out, const char *text, size_t length)
{
    static const char special[] = "\b\f\n\r\t\\'", letters[] = "bfnrt\\'";
    text_putc(out, '\'');
    for (const char *at = text, *end = text + length; at < end;) {
        int32_t code;
        utf8proc_ssize_t size = utf8proc_iterate((const uint8_t *)at, end - at, &code);
        const char *escaped = memchr(special, *at, sizeof special - 1);
        if (escaped)
            text_printf(out, "\\%c", letters[escaped - special]);
        else if (size < 0 || is_unsafe_to_show(code))
            text_printf(out, "\\u%04x", size < 0 ? 0xfffdU : (unsigned)code);
        else
            text_append(out, at, (size_t)size);
        at += MAX(size, 1);
    }
    text_putc(out, '\'');
}

void print_symbol(Text *out, const char *text, size_t length, bool quoted)
{
    if (quoted || !scanner_is_name(text, length))
        print_quoted(out, text, length);
    else
        text_append(out, text, length);
}

/* `keywords` are the words that would not be read as names in this place. */
static void print_name(Text *out, const Symbols *symbols, Value name, const char *keywords)
{
    const char *text = value_text(symbols, name);
    size_t length = value_length(symbols, name);
    print_symbol(out, text, length, words_find(keywords, text, length) >= 0);
}

static void print_integer(Text *out, int64_t integer)
{
    char digits[20], *first = digits + sizeof digits;
    uint64_t rest = integer < 0 ? -(uint64_t)integer : (uint64_t)integer;
    do
        *--first = (char)('0' + rest % 10);
    while ((rest /= 10) > 0);
    if (integer < 0)
        *--first = '-';
    text_append(out, first, (size_t)(digits + sizeof digits - first));
}

void print_value(Text *out, const Symbols *symbols, Value value)
{
    ValueKind kind = value_kind(symbols, value);
    size_t start = out->length;
    if (kind == VALUE_SYMBOL) {
        print_name(out, symbols, value, "");
    } else if (kind == VALUE_INTEGER) {
        print_integer(out, value_integer(symbols, value));
    } else {
        text_real(out, value_real(symbols, value));
        /* A whole double from 2^53 up is not the integer with the same digits. */
        if (!strpbrk(out->bytes + start, ".e"))
            text_puts(out, ".0");
    }
}

void print_predicate(Text *out, const Symbols *symbols, Predicate predicate)
{
    print_value(out, symbols, predicate_name(symbols, predicate));
    text_printf(out, "/%u", predicate_arity(symbols, predicate));
}

const char *predicate_label(Arena *arena, const Symbols *symbols, Predicate predicate)
{
    Text label = {.arena = arena};
    print_predicate(&label, symbols, predicate);
    return label.bytes;
}

static void print_predicate_name(Text *out, const Symbols *symbols, Predicate predicate)
{
    uint32_t arity = predicate_arity(symbols, predicate);
    const char *keywords = arity == 0 ? "not check models" : arity == 1 ? "not" : "";
    print_name(out, symbols, predicate_name(symbols, predicate), keywords);
}

void print_fact(Text *out, const Symbols *symbols, Predicate predicate, const Value *row)
{
    uint32_t arity = predicate_arity(symbols, predicate);
    print_predicate_name(out, symbols, predicate);
    for (uint32_t i = 0; i < arity; i++) {
        text_puts(out, i == 0 ? "(" : ", ");
        print_value(out, symbols, row[i]);
    }
    if (arity > 0)
        text_putc(out, ')');
}

typedef enum Precedence { RANGE, SUM, PRODUCT, UNARY, PRIMARY } Precedence;

static Precedence precedence(const Term *term)
{
    if (term->kind != TERM_OPERATION)
        return term->kind == TERM_RANGE ? RANGE : PRIMARY;
    if (term->operation == OPERATOR_NEGATE)
        return UNARY;
    return term->operation == OPERATOR_ADD || term->operation == OPERATOR_SUBTRACT ? SUM : PRODUCT;
}

/* The constant that a term prints as, or NO_VALUE. */
static Value shown_value(const Printer *printer, const Term *term)
{
    if (term->kind == TERM_VARIABLE && printer->bindings)
        return printer->bindings[term->variable];
    return term->kind == TERM_CONSTANT ? term->value : NO_VALUE;
}

static bool shows_number(const Printer *printer, const Term *term)
{
    Value value = shown_value(printer, term);
    return value != NO_VALUE && value_kind(printer->symbols, value) != VALUE_SYMBOL;
}

static void write_term(const Printer *printer, const Term *term);

static void write_terms(const Printer *printer, const char brackets[2], const Term *terms,
                        uint32_t count)
{
    text_putc(printer->out, brackets[0]);
    for (uint32_t i = 0; i < count; i++) {
        text_puts(printer->out, i > 0 ? ", " : "");
        write_term(printer, &terms[i]);
    }
    text_putc(printer->out, brackets[1]);
}

static void write_operand(const Printer *printer, const Term *term, bool parenthesised)
{
    if (parenthesised)
        write_terms(printer, "()", term, 1);
    else
        write_term(printer, term);
}

static void write_operation(const Printer *printer, const Term *term)
{
    static const char *const signs[] = {" + ", " - ", " * ", " / ", " // ", " mod "};
    const Term *left = &term->args[0], *right = &term->args[term->count - 1];
    Precedence own = precedence(term);
    if (own == UNARY) {
        text_putc(printer->out, '-');
        write_operand(printer, left, precedence(left) <= own || shows_number(printer, left));
        return;
    }
    write_operand(printer, left, precedence(left) < own || precedence(left) == RANGE);
    text_puts(printer->out, own == RANGE ? ".." : signs[term->operation]);
    write_operand(printer, right, precedence(right) <= own);
}

static void write_term(const Printer *printer, const Term *term)
{
    Value value = shown_value(printer, term);
    if (shows_number(printer, term)) {
        print_value(printer->out, printer->symbols, value);
    } else if (value != NO_VALUE) {
        print_name(printer->out, printer->symbols, value, "not");
    } else if (term->kind == TERM_VARIABLE) {
        text_puts(printer->out, printer->clause->variable_names[term->variable]);
    } else if (term->kind == TERM_CALL) {
        print_name(printer->out, printer->symbols, term->value, "not");
        write_terms(printer, "()", term->args, term->count);
    } else if (term->kind == TERM_SET || term->kind == TERM_LIST) {
        write_terms(printer, term->kind == TERM_SET ? "{}" : "[]", term->args, term->count);
    } else {
        write_operation(printer, term);
    }
}

static void write_hole(const Printer *printer, const Hole *hole)
{
    text_putc(printer->out, '?');
    text_puts(printer->out, value_text(printer->symbols, hole->name));
}

static void write_atom(const Printer *printer, const Atom *atom)
{
    if (atom->hole)
        write_hole(printer, &printer->clause->holes[atom->hole - 1]);
    else if (atom->predicate != NO_PREDICATE)
        print_predicate_name(printer->out, printer->symbols, atom->predicate);
    if (atom->arity > 0)
        write_terms(printer, "()", atom->args, atom->arity);
}

static void write_literals(const Printer *printer, const Body *body, uint32_t first);

static void write_aggregate(const Printer *printer, const Aggregate *aggregate)
{
    write_term(printer, &aggregate->result);
    text_puts(printer->out, " = ");
    words_print(printer->out, AGGREGATE_NAMES, (int)aggregate->kind);
    text_puts(printer->out, " { ");
    if (aggregate->value) {
        write_term(printer, aggregate->value);
        text_puts(printer->out, " : ");
    }
    write_literals(printer, &aggregate->body, 0);
    text_puts(printer->out, " }");
}

static void write_literal(const Printer *printer, const Literal *literal)
{
    static const char *const signs[] = {" = ", " != ", " < ", " <= ", " > ", " >= ", " in "};
    if (literal_has_atom(literal)) {
        text_puts(printer->out, literal->kind == LITERAL_NEGATED ? "not " : "");
        write_atom(printer, &literal->atom);
    } else if (literal->kind == LITERAL_COMPARISON) {
        write_term(printer, literal->left);
        text_puts(printer->out, signs[literal->comparison]);
        write_term(printer, literal->right);
    } else {
        write_aggregate(printer, literal->aggregate);
    }
}

static void write_literals(const Printer *printer, const Body *body, uint32_t first)
{
    for (uint32_t i = first; i < body->count; i++) {
        text_puts(printer->out, i > 0 ? ", " : "");
        write_literal(printer, &body->literals[i]);
    }
}

static void write_weight(Text *out, double weight)
{
    text_real(out, weight);
    text_puts(out, " :: ");
}

static void write_body(const Printer *printer, const Connective *connective)
{
    const Body *body = &printer->clause->body;
    uint32_t weighted = connective ? connective->count : 0;
    if (weighted > 0)
        write_weight(printer->out, connective->bias);
    for (uint32_t i = 0; i < weighted; i++) {
        text_puts(printer->out, i == 0 ? "(" : ", ");
        write_weight(printer->out, connective->weights[i]);
        write_literal(printer, &body->literals[i]);
    }
    text_puts(printer->out, weighted > 0 ? ")" : "");
    write_literals(printer, body, weighted);
}

void print_term(Text *out, const Symbols *symbols, const Clause *clause, const Term *term,
                const Value *bindings)
{
    write_term(&(Printer){out, symbols, clause, bindings}, term);
}

void print_atom(Text *out, const Symbols *symbols, const Clause *clause, const Atom *atom,
                const Value *bindings)
{
    write_atom(&(Printer){out, symbols, clause, bindings}, atom);
}

void print_literal(Text *out, const Symbols *symbols, const Clause *clause, const Literal *literal,
                   const Value *bindings)
{
    write_literal(&(Printer){out, symbols, clause, bindings}, literal);
}

void print_body(Text *out, const Symbols *symbols, const Clause *clause, const Value *bindings)
{
    write_body(&(Printer){out, symbols, clause, bindings}, clause->connective);
}
