/* The grammar's actions for whole clauses. */
#include "parser/builder.h"

#include "parser/words.h"

#include <math.h>
#include <string.h>

void builder_start(Builder *builder, Arena *arena, Statement *statement)
{
    *statement = (Statement){0};
    builder->arena = arena;
    builder->statement = statement;
    builder->rejected = false;
    fault_clear(&builder->fault);
    builder->terms.count = builder->literals.count = builder->heads.count = 0;
    builder->variables.count = builder->holes.count = builder->candidates.count = 0;
    builder->options.count = builder->weights.count = builder->literal_count = 0;
}

Weight build_fraction(Builder *builder, Token numerator, Token denominator)
{
    double value = build_real(builder, numerator), divisor = build_real(builder, denominator);
    if (divisor != 0 && isfinite(value / divisor))
        return (Weight){WEIGHT_FIXED, value / divisor};
    fault_at(&builder->fault, builder_locate(builder, denominator), "this weight is not finite");
    return (Weight){0};
}

void build_head(Builder *builder, Atom atom, Weight weight, Location where)
{
    vec_push(builder->stacks, &builder->heads, (Head){atom, weight, where});
}

void build_candidate(Builder *builder, Token name, const Token *arity, bool inverse, bool negated)
{
    WrittenCandidate written = {.candidate = {.inverse = inverse, .negated = negated},
                                .name = build_name(builder, name),
                                .arity = arity ? build_arity(builder, *arity) : NONE};
    written.candidate.where = builder_locate(builder, name);
    vec_push(builder->stacks, &builder->candidates, written);
}

static Candidate resolve_candidate(Builder *builder, WrittenCandidate written, const Hole *hole)
{
    Candidate candidate = written.candidate;
    if (written.arity != NONE && written.arity != hole->arity)
        fault_at(&builder->fault, candidate.where, "this predicate has arity %u, but its hole %u",
                 written.arity, hole->arity);
    if (candidate.inverse && hole->arity != 2)
        fault_at(&builder->fault, candidate.where,
                 "'inverse' swaps two arguments, but this hole has %u", hole->arity);
    candidate.predicate = predicate_of(builder->context->symbols, written.name, hole->arity);
    return candidate;
}

void build_domain(Builder *builder, Token name)
{
    Value wanted = build_name(builder, name);
    Hole *hole = NULL;
    for (size_t i = 0; i < builder->holes.count; i++) {
        if (builder->holes.items[i].name == wanted)
            hole = &builder->holes.items[i];
    }
    if (!hole || hole->domain) {
        fault_at(&builder->fault, builder_locate(builder, name), "%s %s",
                 builder_excerpt(builder, name),
                 hole ? "already has a domain" : "does not occur in this clause");
        return;
    }
    hole->domain_count = (uint32_t)builder->candidates.count;
    hole->domain = RAW_ARRAY(builder->arena, Candidate, hole->domain_count);
    for (uint32_t i = 0; i < hole->domain_count; i++)
        hole->domain[i] = resolve_candidate(builder, builder->candidates.items[i], hole);
    builder->candidates.count = 0;
}

static bool has_variable(const Builder *builder, const char *name)
{
    for (size_t i = 0; i < builder->variables.count; i++) {
        if (builder->variables.items[i] && strcmp(builder->variables.items[i], name) == 0)
            return true;
    }
    return false;
}

/* The underscore keeps a variable that was not written out of answers. */
static const char **name_variables(Builder *builder)
{
    unsigned number = 0;
    for (size_t i = 0; i < builder->variables.count; i++) {
        while (!builder->variables.items[i]) {
            const char *name = text_format(builder->arena, "_N%u", ++number);
            if (!has_variable(builder, name))
                builder->variables.items[i] = name;
        }
    }
    return COPY_ARRAY(builder->arena, const char *, builder->variables.items,
                      builder->variables.count);
}

/* All of a clause but its head. */
static Clause take_clause(Builder *builder, ClauseKind kind)
{
    Arena *arena = builder->arena;
    Clause clause = {.kind = kind, .body = build_body(builder, 0)};
    clause.where = builder->statement->where;
    clause.variable_count = (uint32_t)builder->variables.count;
    if (clause.variable_count > 0)
        clause.variable_names = name_variables(builder);
    clause.hole_count = (uint32_t)builder->holes.count;
    if (clause.hole_count > 0)
        clause.holes = COPY_ARRAY(arena, Hole, builder->holes.items, clause.hole_count);
    if (builder->weights.count > 0) {
        uint32_t count = (uint32_t)builder->weights.count;
        clause.connective = NEW(arena, Connective);
        *clause.connective = (Connective){
            builder->bias, COPY_ARRAY(arena, double, builder->weights.items, count), count};
    }
    return clause;
}

/* The label, if the head is `pos` or `neg`, without quotes, around one argument; or -1. */
static int label_of(const Builder *builder, const Atom *head)
{
    if (head->arity != 1)
        return -1;
    const char *text = builder->source->text + head->where.offset;
    return words_find("pos neg", text, strcspn(text, "( \t\r\n%/"));
}

static void recognise_example(Builder *builder, Clause *clause)
{
    const Atom *head = &clause->head;
    int label = head->arity > 0 && head->args[0].kind == TERM_CALL ? label_of(builder, head) : -1;
    if (label < 0)
        return;
    clause->kind = CLAUSE_EXAMPLE;
    clause->label = (Label)label;
    clause->head = build_atom_of_term(builder, head->args[0]);
}

void build_rule(Builder *builder)
{
    Statement *statement = builder->statement;
    statement->count = (uint32_t)builder->heads.count;
    statement->kind = statement->count > 1 ? STATEMENT_CHOICE : STATEMENT_CLAUSE;
    statement->clause = RAW_ARRAY(builder->arena, Clause, statement->count);
    statement->clause[0] = take_clause(builder, CLAUSE_RULE);
    for (uint32_t i = 0; i < statement->count; i++) {
        const Head *head = &builder->heads.items[i];
        Clause *clause = &statement->clause[i];
        if (i > 0) {
            *clause = statement->clause[0];
            clause->where = head->where;
        }
        clause->head = head->atom;
        clause->weight = head->weight;
        clause->choice = statement->count > 1;
        recognise_example(builder, clause);
    }
}

void build_example(Builder *builder, Token split)
{
    Clause *clause = builder->statement->clause;
    clause->split = (Split)words_find(SPLIT_NAMES, split.text, split.length);
    if (clause->kind == CLAUSE_EXAMPLE)
        return;
    const char *word = builder_excerpt(builder, split);
    fault_at(&builder->fault, clause->head.where, "expected an example after '%s'", word);
    if (label_of(builder, &clause->head) >= 0)
        fault_hint(&builder->fault,
                   "an atom with no arguments keeps its parentheses here: pos(rain())");
    else
        fault_hint(&builder->fault, "write %s pos(p(a)). or %s neg(p(a)).", word, word);
}

void build_template(Builder *builder, Token name)
{
    Clause *clause = builder->statement->clause;
    size_t length;
    clause->name = token_text(builder->arena, name, &length);
    if (clause->hole_count > 0)
        return;
    fault_at(&builder->fault, builder_locate(builder, name), "this template has no holes");
    fault_hint(&builder->fault, "a hole is written ?p, as in ?h(X, Y) :- ?p(Y, X)");
}

void build_goal(Builder *builder, StatementKind kind)
{
    Clause *clause = NEW(builder->arena, Clause);
    *clause = take_clause(builder, kind == STATEMENT_CLAUSE ? CLAUSE_CONSTRAINT : CLAUSE_QUESTION);
    clause->head = (Atom){.predicate = NO_PREDICATE, .where = clause->where};
    builder->statement->clause = clause;
    builder->statement->count = 1;
    build_command(builder, kind);
}
