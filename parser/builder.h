/* What the grammar's actions call: build_term.c makes terms and literals, build_clause.c clauses,
 * and build_command.c the other statements.
 *
 * The items of an unfinished list lie on a stack, and the list is known by the Mark where it
 * starts; once whole, it moves to the statement's arena. An action that finds a fault records it
 * and still returns something harmless, since the parser stops only between tokens. */
#ifndef DLP_PARSER_BUILDER_H
#define DLP_PARSER_BUILDER_H

#include "lexer/token.h"
#include "parser/fault.h"
#include "parser/statement.h"

typedef size_t Mark;

typedef struct Head {
    Atom atom;
    Weight weight;
    Location where; /* of the weight, if it has one */
} Head;

/* A candidate whose hole is not yet known. */
typedef struct WrittenCandidate {
    Candidate candidate;
    Value name;
    uint32_t arity; /* or NONE */
} WrittenCandidate;

typedef struct Builder {
    Context *context;
    const Source *source;
    Arena *stacks; /* owns the vectors below, which serve one statement after another */
    Arena *arena;  /* the statement's */
    Statement *statement;
    Fault fault;
    bool rejected; /* the last token does not fit the grammar */

    Vec(Term) terms;
    Vec(Literal) literals;
    Vec(Head) heads;
    Vec(const char *) variables;
    Vec(Hole) holes;
    Vec(WrittenCandidate) candidates;
    Vec(Option) options;
    Vec(double) weights; /* of the literals of a connective ... */
    double bias;         /* ... which has this bias */
    size_t literal_count;
} Builder;

void builder_start(Builder *builder, Arena *arena, Statement *statement);

static inline Location builder_locate(const Builder *builder, Token token)
{
    return (Location){builder->source, (size_t)(token.text - builder->source->text)};
}

static inline const char *builder_excerpt(const Builder *builder, Token token)
{
    return fault_excerpt(builder->arena, token.text, token.length);
}

static inline Value build_name(const Builder *builder, Token name)
{
    return token_symbol(builder->context->symbols, builder->arena, name);
}

/* Terms. */
Term build_symbol(Builder *builder, Token name);
Term build_number(Builder *builder, Token number);
double build_real(Builder *builder, Token number);
Term build_variable(Builder *builder, Token name);
Term build_operation(Builder *builder, Term left, Operator operation, Term right);
Term build_negation(Builder *builder, Token minus, Term operand);
Term build_range(Builder *builder, Term least, Term most);
Mark build_item(Builder *builder, Term term);
/* A call, a set or a list, which `opener` begins. */
Term build_compound(Builder *builder, TermKind kind, Token opener, Mark items);
/* A term in parentheses, or else a tuple. */
Term build_group(Builder *builder, Token opener, Mark items);

/* Atoms and literals. `name` may be a hole. */
Atom build_atom(Builder *builder, Token name, Mark arguments);
Atom build_atom_of_term(Builder *builder, Term term);
Mark build_literal(Builder *builder, Atom atom);
Mark build_comparison(Builder *builder, Term left, Comparison comparison, Term right);
Mark build_negated(Builder *builder, Token word, Mark literal);
Aggregate *build_aggregate(Builder *builder, Token word, const Term *value, Mark body);
/* `term comparison aggregate`, or the other way round if `reversed`. */
Mark build_aggregation(Builder *builder, Term term, Comparison comparison, Aggregate *aggregate,
                       bool reversed);
void build_weighted_literal(Builder *builder, Token weight, Mark literal);
Body build_body(Builder *builder, Mark literals);

/* Clauses. */
Weight build_fraction(Builder *builder, Token numerator, Token denominator);
void build_head(Builder *builder, Atom atom, Weight weight, Location where);
void build_candidate(Builder *builder, Token name, const Token *arity, bool inverse, bool negated);
void build_domain(Builder *builder, Token name);
/* A rule, an example or a choice, from the heads so far and the literals on the stack. */
void build_rule(Builder *builder);
void build_example(Builder *builder, Token split);
void build_template(Builder *builder, Token name);
/* A constraint, or one of the statements that hold a question, from the literals on the stack. */
void build_goal(Builder *builder, StatementKind kind);

/* Commands. */
uint32_t build_arity(Builder *builder, Token number);
void build_predicate(Builder *builder, Token name, Token arity);
void build_all(Builder *builder, Token word);
void build_using(Builder *builder, Token name);
void build_subject(Builder *builder, StatementKind verb, Token word);
void build_path(Builder *builder, Token path);
void build_split(Builder *builder, Token word);
void build_option(Builder *builder, Token key, Term value);
/* Completes a command, with the options so far. */
void build_command(Builder *builder, StatementKind kind);
void build_named_command(Builder *builder, StatementKind kind, Token name, Term term);
void build_semantics(Builder *builder, Token name);
void build_foreign(Builder *builder, Token name, Mark parameters, Token result);

#endif
