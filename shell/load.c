/* `load p/2` and `load triples`: the rows of a data file become facts or examples. */
#include "shell/clauses.h"
#include "shell/statements.h"

#include "base/hash.h"
#include "io/file.h"
#include "io/table.h"
#include "parser/clause.h"
#include "parser/print.h"

#include <string.h>

/* The rows belong to the scratch arena, and are used up. */
static void add_rows(Session *session, const Statement *statement, Predicate predicate,
                     const Rows *rows)
{
    if (statement->has_split)
        program_add_examples(session->program, predicate, statement->split, LABEL_POSITIVE, rows);
    else
        program_adopt_facts(session->program, predicate, session->scratch, rows);
}

/* Whether the file is IDX or .npy. The third byte of IDX is its type, from 8 to 14. */
static bool holds_tensor(const char *path)
{
    unsigned char start[6] = {0};
    size_t size = file_peek(path, start, sizeof start);
    return size == sizeof start && (!memcmp(start, "\x93NUMPY", sizeof start) ||
                                    (!start[0] && !start[1] && start[2] >= 8 && start[2] <= 14));
}

static const char *find_file(Session *session, const Statement *statement)
{
    if (strcmp(statement->path, "-") == 0)
        return statement->path;
    return session_find(session, statement->path, statement->path_where);
}

typedef struct Loading {
    TableOptions table;
    const char *prefix; /* of the first argument, which no column fills; or NULL */
    bool scores;        /* a further column holds the weights */
} Loading;

static bool read_relation_options(Session *session, const Statement *statement, Loading *loading)
{
    Context *context = session->context;
    const Named *target = &statement->predicates.items[0];
    if (!options_allow(context, &statement->options, "load", TABLE_KEYS " prefix scores") ||
        !option_text(context, &statement->options, "prefix", &loading->prefix) ||
        !option_flag(context, &statement->options, "scores", &loading->scores))
        return false;
    if (loading->scores && statement->has_split)
        return report_error(context, statement->where, "an example cannot have a weight");
    uint32_t arity = predicate_arity(context->symbols, target->predicate);
    uint32_t named = loading->prefix != NULL;
    if (arity <= named)
        return report_error(context, target->where, "%s has no argument for a column to fill",
                            predicate_label(session->scratch, context->symbols, target->predicate));
    loading->table.width = arity - named + loading->scores;
    return true;
}

static bool read_options(Session *session, const Statement *statement, const char *path,
                         Loading *loading)
{
    Context *context = session->context;
    const Options *options = &statement->options;
    TableOptions *table = &loading->table;
    *loading = (Loading){.table = {path, statement->path_where, .width = 3,
                                   .triples = statement->subject == SUBJECT_TRIPLES}};
    bool valid = table->triples
                     ? options_allow(context, options, "load triples", TABLE_KEYS " prefix") &&
                           option_text(context, options, "prefix", &table->blank_prefix)
                     : read_relation_options(session, statement, loading);
    return valid && table_options_read(context, session->scratch, options, table);
}

bool analyse_load_table(Session *session, const Statement *statement)
{
    return read_options(session, statement, statement->path, &(Loading){0});
}

/* The last column is the weight. */
static bool add_weighted_rows(Session *session, const Statement *statement, const Rows *rows)
{
    const Symbols *symbols = session->context->symbols;
    Arena *scratch = session->scratch;
    uint32_t arity = rows->arity - 1;
    Clause *fact = clause_new(
        scratch, atom_general(scratch, statement->predicates.items[0].predicate, arity), 0);
    fact->where = statement->where;
    for (size_t i = 0; i < rows->count; i++) {
        const Value *row = rows_at(rows, i);
        if (value_kind(symbols, row[arity]) == VALUE_SYMBOL)
            return report_error(session->context, statement->path_where,
                                "the score of row %zu is not a number", i + 1);
        for (uint32_t column = 0; column < arity; column++)
            fact->head.args[column] = term_constant(row[column]);
        fact->weight = (Weight){WEIGHT_FIXED, value_real(symbols, row[arity])};
        program_add_clause(session->program, fact);
    }
    program_load_facts(session->program, fact->head.predicate, &(Rows){.arity = arity});
    return true;
}

/* Puts before each row the constant that `load tensors` gives the row of the same number. */
static Rows name_rows(Session *session, const Rows *rows, const char *prefix)
{
    Rows named = {.arity = rows->arity + 1};
    Text name = {.arena = session->scratch};
    rows_reserve(session->scratch, &named, rows->count);
    for (size_t i = 0; i < rows->count; i++) {
        text_truncate(&name, 0);
        text_printf(&name, "%s%zu", prefix, i);
        Value *row = rows_extend(session->scratch, &named);
        row[0] = value_of_text(session->context->symbols, name.bytes, name.length);
        memcpy(row + 1, rows_at(rows, i), rows->arity * sizeof(Value));
    }
    return named;
}

bool run_load_relation(Session *session, const Statement *statement)
{
    Context *context = session->context;
    const Named *target = &statement->predicates.items[0];
    const char *path = find_file(session, statement);
    if (!path ||
        (!statement->has_split && !accepts_clauses(session, target->predicate, target->where)))
        return false;
    if (holds_tensor(path))
        return run_load_labels(session, statement, path);
    Loading loading;
    Rows rows;
    if (!read_options(session, statement, path, &loading) ||
        !table_read(context, session->scratch, &loading.table, &rows))
        return false;
    if (loading.prefix)
        rows = name_rows(session, &rows, loading.prefix);
    if (loading.scores)
        return add_weighted_rows(session, statement, &rows);
    add_rows(session, statement, target->predicate, &rows);
    return true;
}

typedef struct Relation {
    Value name;
    Rows pairs;
} Relation;

/* The relations are added in order of first appearance. */
static void add_triples(Session *session, const Statement *statement, const Rows *triples)
{
    Arena *scratch = session->scratch;
    Vec(Relation) relations = {0};
    Map index_of = {0};
    for (size_t i = 0; i < triples->count; i++) {
        const Value *triple = rows_at(triples, i);
        uint32_t *index = map_at(scratch, &index_of, triple[1]);
        if (*index >= relations.count) {
            *index = (uint32_t)relations.count;
            vec_push(scratch, &relations, (Relation){triple[1], {.arity = 2}});
        }
        rows_push(scratch, &relations.items[*index].pairs, (Value[]){triple[0], triple[2]});
    }
    arena_release(scratch, triples->cells, triples->capacity * triples->arity * sizeof(Value));
    for (size_t i = 0; i < relations.count; i++) {
        const Relation *relation = &relations.items[i];
        add_rows(session, statement, predicate_of(session->context->symbols, relation->name, 2),
                 &relation->pairs);
    }
}

bool run_load_triples(Session *session, const Statement *statement)
{
    const char *path = find_file(session, statement);
    Loading loading;
    Rows triples;
    if (!path || !read_options(session, statement, path, &loading) ||
        !table_read(session->context, session->scratch, &loading.table, &triples))
        return false;
    add_triples(session, statement, &triples);
    return true;
}
