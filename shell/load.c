/* `load p/2` and `load triples`: the rows of a data file become facts or examples. */
#include "shell/clauses.h"
#include "shell/statements.h"

#include "base/hash.h"
#include "io/file.h"
#include "io/table.h"
#include "parser/print.h"

#include <string.h>

static void add_rows(Session *session, const Statement *statement, Predicate predicate,
                     const Rows *rows)
{
    if (statement->has_split)
        program_add_examples(session->program, predicate, statement->split, LABEL_POSITIVE, rows);
    else
        program_load_facts(session->program, predicate, rows);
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

static bool read_options(Session *session, const Statement *statement, TableOptions *table)
{
    table->where = statement->path_where;
    return options_allow(session->context, &statement->options, "load", TABLE_KEYS " prefix") &&
           table_options_read(session->context, session->scratch, &statement->options, table);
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
    const char *path = find_file(session, statement), *prefix = NULL;
    if (!path ||
        (!statement->has_split && !accepts_clauses(session, target->predicate, target->where)))
        return false;
    if (holds_tensor(path))
        return run_load_labels(session, statement, path);
    if (!option_text(context, &statement->options, "prefix", &prefix))
        return false;
    uint32_t arity = predicate_arity(context->symbols, target->predicate), named = prefix != NULL;
    if (arity <= named)
        return report_error(context, target->where, "%s has no argument for a column to fill",
                            predicate_label(session->scratch, context->symbols, target->predicate));
    TableOptions table = {.path = path, .width = arity - named};
    Rows rows;
    if (!read_options(session, statement, &table) ||
        !table_read(context, session->scratch, &table, &rows))
        return false;
    if (prefix)
        rows = name_rows(session, &rows, prefix);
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
    TableOptions table = {.path = find_file(session, statement), .width = 3, .triples = true};
    Rows triples;
    if (!table.path || !read_options(session, statement, &table) ||
        !option_text(session->context, &statement->options, "prefix", &table.blank_prefix) ||
        !table_read(session->context, session->scratch, &table, &triples))
        return false;
    add_triples(session, statement, &triples);
    return true;
}
