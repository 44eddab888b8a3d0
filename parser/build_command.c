/* The grammar's actions for statements that are not clauses. */
#include "parser/builder.h"

#include "parser/bounds.h"
#include "parser/words.h"

#include <string.h>

/* The place of a name among `words`, or 0 after a fault that lists them. */
static int choose_word(Builder *builder, Term name, const char *what, const char *words)
{
    const Symbols *symbols = builder->context->symbols;
    char buffer[WORDS_BUFFER];
    if (name.kind != TERM_CONSTANT || value_kind(symbols, name.value) != VALUE_SYMBOL) {
        fault_at(&builder->fault, name.where, "expected %s%s", what,
                 words_join(buffer, words, "or"));
        return 0;
    }
    const char *text = value_text(symbols, name.value);
    size_t length = value_length(symbols, name.value);
    int place = words_find(words, text, length);
    if (place >= 0)
        return place;
    fault_at(&builder->fault, name.where, "expected %s%s, found '%s'", what,
             words_join(buffer, words, "or"), fault_excerpt(builder->arena, text, length));
    if (words_nearest(buffer, words, text))
        fault_hint(&builder->fault, "did you mean '%s'?", buffer);
    return 0;
}

uint32_t build_arity(Builder *builder, Token number)
{
    Value arity = build_number(builder, number).value;
    if (number.plain && arity >= SMALL_ZERO && arity <= SMALL_ZERO + MAX_ARITY)
        return arity - SMALL_ZERO;
    fault_at(&builder->fault, builder_locate(builder, number),
             "an arity is a whole number from 0 to %d", MAX_ARITY);
    return 0;
}

void build_predicate(Builder *builder, Token name, Token arity)
{
    Named named = {.where = builder_locate(builder, name)};
    named.predicate = predicate_of(builder->context->symbols, build_name(builder, name),
                                   build_arity(builder, arity));
    vec_push(builder->arena, &builder->statement->predicates, named);
}

static void hint_arity(Builder *builder, Token name)
{
    fault_hint(&builder->fault, "a predicate is named with its number of arguments, as in %s/2",
               builder_excerpt(builder, name));
}

void build_all(Builder *builder, Token word)
{
    if (token_spells(word, "all"))
        return;
    fault_at(&builder->fault, builder_locate(builder, word),
             "expected 'all' or a predicate with its arity");
    hint_arity(builder, word);
}

static Named named(Builder *builder, Token name)
{
    return (Named){.name = build_name(builder, name), .where = builder_locate(builder, name)};
}

void build_using(Builder *builder, Token name)
{
    Named template = named(builder, name);
    vec_push(builder->arena, &builder->statement->templates, template);
}

typedef struct Verb {
    const char *words;
    Subject subjects[5];
} Verb;

void build_subject(Builder *builder, StatementKind verb, Token word)
{
    static const Verb verbs[] = {
        [STATEMENT_SHOW] = {"rules predicates templates holes matrices",
                            {SUBJECT_RULES, SUBJECT_PREDICATES, SUBJECT_TEMPLATES, SUBJECT_HOLES,
                             SUBJECT_MATRICES}},
        [STATEMENT_LOAD] = {"triples tensors popper rules weights",
                            {SUBJECT_TRIPLES, SUBJECT_TENSORS, SUBJECT_POPPER, SUBJECT_RULES,
                             SUBJECT_WEIGHTS}},
        [STATEMENT_SAVE] = {
            "rules predictions matrices triples",
            {SUBJECT_RULES, SUBJECT_PREDICTIONS, SUBJECT_MATRICES, SUBJECT_TRIPLES}}};
    bool takes_predicate = verb != STATEMENT_SHOW;
    int place = choose_word(builder, build_symbol(builder, word),
                            takes_predicate ? "a predicate with its arity, or one of " : "",
                            verbs[verb].words);
    builder->statement->subject = verbs[verb].subjects[place];
    if (builder->fault.found && takes_predicate && !builder->fault.hint[0])
        hint_arity(builder, word);
}

/* A path is not normalised: a file system tells composed accents from decomposed ones. */
void build_path(Builder *builder, Token path)
{
    Statement *statement = builder->statement;
    size_t length;
    statement->path = token_bytes(builder->arena, path, &length);
    statement->path_where = builder_locate(builder, path);
    if (strlen(statement->path) != length)
        fault_at(&builder->fault, statement->path_where, "a path cannot hold a NUL");
}

void build_split(Builder *builder, Token word)
{
    builder->statement->has_split = true;
    builder->statement->split =
        (Split)choose_word(builder, build_symbol(builder, word), "", SPLIT_NAMES);
}

void build_option(Builder *builder, Token key, Term value)
{
    size_t length;
    Option option = {token_text(builder->arena, key, &length), value, builder_locate(builder, key)};
    for (size_t i = 0; i < builder->options.count; i++) {
        if (strcmp(builder->options.items[i].key, option.key) == 0)
            fault_at(&builder->fault, option.where, "the option '%s' is given twice",
                     builder_excerpt(builder, key));
    }
    if (builder->options.count == MAX_OPTIONS)
        fault_at(&builder->fault, option.where, "a statement may have at most %d options",
                 MAX_OPTIONS);
    vec_push(builder->stacks, &builder->options, option);
}

void build_command(Builder *builder, StatementKind kind)
{
    Options *options = &builder->statement->options;
    builder->statement->kind = kind;
    options->count = (uint32_t)builder->options.count;
    options->items = COPY_ARRAY(builder->arena, Option, builder->options.items, options->count);
}

void build_named_command(Builder *builder, StatementKind kind, Token name, Term term)
{
    builder->statement->name = named(builder, name);
    builder->statement->term = term;
    build_command(builder, kind);
}

void build_semantics(Builder *builder, Token name)
{
    Statement *statement = builder->statement;
    Semantics *semantics = NEW(builder->arena, Semantics);
    semantics->kind =
        (SemanticsKind)choose_word(builder, build_symbol(builder, name), "", SEMANTICS_NAMES);
    semantics->bias = semantics->kind == SEMANTICS_LNN;
    semantics->count = (uint32_t)statement->predicates.count;
    semantics->named = RAW_ARRAY(builder->arena, Predicate, semantics->count);
    for (uint32_t i = 0; i < semantics->count; i++)
        semantics->named[i] = statement->predicates.items[i].predicate;
    semantics->where = statement->where;
    statement->semantics = semantics;
    build_command(builder, STATEMENT_SEMANTICS);
}

static ForeignType foreign_type(Builder *builder, Term name)
{
    return (ForeignType)choose_word(builder, name, "one of the types ", FOREIGN_TYPE_NAMES);
}

void build_foreign(Builder *builder, Token name, Mark parameters, Token result)
{
    Term call = build_compound(builder, TERM_CALL, name, parameters);
    Foreign *foreign = NEW(builder->arena, Foreign);
    *foreign = (Foreign){.name = call.value,
                         .parameters = RAW_ARRAY(builder->arena, ForeignType, call.count),
                         .count = call.count,
                         .library = builder->statement->path,
                         .where = call.where};
    for (uint32_t i = 0; i < call.count; i++)
        foreign->parameters[i] = foreign_type(builder, call.args[i]);
    foreign->result = foreign_type(builder, build_symbol(builder, result));
    builder->statement->foreign = foreign;
    build_command(builder, STATEMENT_FOREIGN);
}
