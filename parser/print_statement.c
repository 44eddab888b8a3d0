/* Printing whole statements. */
#include "parser/print.h"

#include "parser/clause.h"
#include "parser/directive.h"
#include "parser/words.h"

#include <string.h>

static void print_weight(Text *out, Weight weight)
{
    if (weight.kind == WEIGHT_NONE)
        return;
    if (weight.kind != WEIGHT_OPEN) {
        text_real(out, weight.value);
    } else if (weight.value == 0.5) {
        text_putc(out, '?');
    } else {
        text_puts(out, "?(");
        text_real(out, weight.value);
        text_putc(out, ')');
    }
    text_puts(out, " :: ");
}

/* Quotes the bare name that starts at `start`. */
static void quote_name(Text *out, size_t start, size_t length)
{
    text_puts(out, "''");
    char *name = out->bytes + start;
    memmove(name + length + 2, name + length, out->length - start - length - 2);
    memmove(name + 1, name, length);
    name[0] = name[length + 1] = '\'';
}

static void print_head(Text *out, const Symbols *symbols, const Clause *clause)
{
    const Atom *head = &clause->head;
    size_t start = out->length;
    print_atom(out, symbols, clause, head, NULL);
    bool looks_like_example = head->arity == 1 && head->args[0].kind == TERM_CALL &&
                              words_find("pos( neg(", out->bytes + start, 4) >= 0;
    if (looks_like_example)
        quote_name(out, start, 3);
}

static void print_example(Text *out, const Symbols *symbols, const Clause *clause)
{
    if (clause->split != SPLIT_TRAIN) {
        words_print(out, SPLIT_NAMES, (int)clause->split);
        text_putc(out, ' ');
    }
    text_puts(out, clause->label == LABEL_POSITIVE ? "pos(" : "neg(");
    print_atom(out, symbols, clause, &clause->head, NULL);
    text_puts(out, clause->head.arity == 0 ? "())" : ")");
}

static void print_constraint(Text *out, const Symbols *symbols, const Clause *clause)
{
    text_puts(out, ":- ");
    size_t start = out->length;
    print_body(out, symbols, clause, NULL);
    size_t length = strcspn(out->bytes + start, "(");
    if (clause->body.count == 1 && directive_is_name(out->bytes + start, length))
        quote_name(out, start, length);
}

static void print_candidate(Text *out, const Symbols *symbols, const Candidate *candidate)
{
    text_puts(out, candidate->negated ? "not " : "");
    text_puts(out, candidate->inverse ? "inverse " : "");
    print_value(out, symbols, predicate_name(symbols, candidate->predicate));
}

static void print_domains(Text *out, const Symbols *symbols, const Clause *clause)
{
    const char *joiner = " where";
    for (uint32_t i = 0; i < clause->hole_count; i++) {
        const Hole *hole = &clause->holes[i];
        if (!hole->domain)
            continue;
        text_printf(out, "%s ?%s in {", joiner, value_text(symbols, hole->name));
        for (uint32_t j = 0; j < hole->domain_count; j++) {
            text_puts(out, j > 0 ? ", " : "");
            print_candidate(out, symbols, &hole->domain[j]);
        }
        text_putc(out, '}');
        joiner = ",";
    }
}

/* What follows the head. */
static void print_tail(Text *out, const Symbols *symbols, const Clause *clause)
{
    if (clause->body.count > 0) {
        text_puts(out, " :- ");
        print_body(out, symbols, clause, NULL);
    }
    print_domains(out, symbols, clause);
    text_putc(out, '.');
}

static void print_rule(Text *out, const Symbols *symbols, const Clause *clause)
{
    if (clause->name) {
        text_puts(out, "template ");
        print_symbol(out, clause->name, strlen(clause->name), false);
        text_puts(out, ": ");
    }
    print_weight(out, clause->weight);
    if (clause->kind == CLAUSE_EXAMPLE)
        print_example(out, symbols, clause);
    else
        print_head(out, symbols, clause);
    print_tail(out, symbols, clause);
}

void print_clause(Text *out, const Symbols *symbols, const Clause *clause)
{
    if (clause->kind == CLAUSE_CONSTRAINT) {
        print_constraint(out, symbols, clause);
        text_putc(out, '.');
    } else if (clause->kind == CLAUSE_QUESTION) {
        text_puts(out, "?- ");
        print_body(out, symbols, clause, NULL);
        text_putc(out, '.');
    } else {
        print_rule(out, symbols, clause);
    }
}

void print_unweighted_clause(Text *out, const Symbols *symbols, const Clause *clause)
{
    Clause unweighted = *clause;
    unweighted.weight.kind = WEIGHT_NONE;
    print_clause(out, symbols, &unweighted);
}

void print_choice(Text *out, const Symbols *symbols, const Clause *const *alternatives,
                  size_t count)
{
    for (size_t i = 0; i < count; i++) {
        text_puts(out, i > 0 ? "; " : "");
        print_weight(out, alternatives[i]->weight);
        print_head(out, symbols, alternatives[i]);
    }
    print_tail(out, symbols, alternatives[0]);
}

const char *semantics_name(SemanticsKind kind)
{
    static const char *const names[] = {"max_product", "sum_product", "vote", "logistic",
                                        "max_min",     "lukasiewicz", "lnn",  "probability"};
    return names[kind];
}

void print_semantics(Text *out, const Symbols *symbols, const Semantics *semantics)
{
    text_printf(out, "semantics %s", semantics_name(semantics->kind));
    for (uint32_t i = 0; i < semantics->count; i++) {
        text_puts(out, i == 0 ? " for " : ", ");
        print_predicate(out, symbols, semantics->named[i]);
    }
    const char *joiner = " with";
    if (semantics->steps > 0) {
        text_printf(out, "%s steps = %u", joiner, semantics->steps);
        joiner = ",";
    }
    if (semantics->distinct) {
        text_printf(out, "%s distinct = true", joiner);
        joiner = ",";
    }
    if (semantics_has_bias(semantics->kind) &&
        semantics->bias != (semantics->kind == SEMANTICS_LNN)) {
        text_printf(out, "%s bias = ", joiner);
        text_real(out, semantics->bias);
    }
    text_putc(out, '.');
}

/* In double quotes, as paths are usually written, unless that would need escapes. */
void print_path(Text *out, const char *path)
{
    size_t start = out->length, length = strlen(path);
    print_symbol(out, path, length, true);
    if (out->length - start == length + 2 && !strchr(path, '"'))
        out->bytes[start] = out->bytes[out->length - 1] = '"';
}

void print_foreign(Text *out, const Symbols *symbols, const Foreign *foreign)
{
    text_puts(out, "foreign ");
    print_value(out, symbols, foreign->name);
    text_putc(out, '(');
    for (uint32_t i = 0; i < foreign->count; i++) {
        text_puts(out, i > 0 ? ", " : "");
        words_print(out, FOREIGN_TYPE_NAMES, (int)foreign->parameters[i]);
    }
    text_puts(out, ") -> ");
    words_print(out, FOREIGN_TYPE_NAMES, (int)foreign->result);
    text_puts(out, " from ");
    print_path(out, foreign->library);
    text_putc(out, '.');
}
