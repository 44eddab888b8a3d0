/* `save p/2` and `save triples`: all that holds of a predicate, as a table or as facts, in the
 * order that its answers would print in. */
#include "shell/statements.h"

#include "io/file.h"
#include "io/table_writer.h"
#include "parser/clause.h"
#include "parser/print.h"
#include "shell/answers.h"
#include "shell/undefined.h"

enum { SPILL_SIZE = 1 << 16 };

static bool ask_all(Session *session, Predicate predicate, Location where, Answers *out)
{
    *out = (Answers){0};
    Arena *scratch = session->scratch;
    uint32_t arity = predicate_arity(session->context->symbols, predicate);
    Clause *question = clause_new(scratch, atom_general(scratch, NO_PREDICATE, arity), arity);
    Literal literal = literal_of_atom(atom_general(scratch, predicate, arity), false);
    question->where = literal.where = literal.atom.where = where;
    clause_add_literal(scratch, question, literal);
    warn_of_undefined(session, &question->body);
    if (!is_defined(program_definition(session->program, predicate)))
        return report_error(session->context, where,
                            "there is no %s to save, so the file is left as it is",
                            predicate_label(scratch, session->context->symbols, predicate));
    return score_question(session->engine, question, scratch, out);
}

static bool write_facts(Session *session, OutputFile *file, Predicate predicate, Location where)
{
    const Symbols *symbols = session->context->symbols;
    Answers answers;
    if (!ask_all(session, predicate, where, &answers))
        return false;
    const uint32_t *order = answer_order(session->scratch, symbols, &answers);
    Text text = {.arena = session->scratch};
    for (size_t i = 0; i < answers.rows.count; i++) {
        if (answers.scores) {
            text_real(&text, answers.scores[order[i]]);
            text_puts(&text, " :: ");
        }
        print_fact(&text, symbols, predicate,
                   answers.rows.arity > 0 ? rows_at(&answers.rows, order[i]) : NULL);
        text_puts(&text, ".\n");
        if (text.length < SPILL_SIZE && i + 1 < answers.rows.count)
            continue;
        file_write(file, text.bytes, text.length);
        text_truncate(&text, 0);
        if (!context_proceed(session->context, where))
            return false;
    }
    return true;
}

static bool save_facts(Session *session, const Statement *statement, const Predicates *predicates)
{
    OutputFile *file =
        file_create(session->context, session->scratch, statement->path, statement->path_where);
    if (!file)
        return false;
    for (size_t i = 0; i < predicates->count; i++)
        if (!write_facts(session, file, predicates->items[i], statement->where))
            return false;
    return file_commit(file);
}

/* If any of the binary `predicates` is scored, every triple has a score. */
static bool ask_triples(Session *session, const Predicates *predicates, Location where,
                        Answers *out)
{
    Vec(double) scores = {0};
    bool scored = false;
    *out = (Answers){.rows.arity = 3};
    for (size_t i = 0; i < predicates->count; i++) {
        Value name = predicate_name(session->context->symbols, predicates->items[i]);
        Answers pairs;
        if (value_length(session->context->symbols, name) == 0)
            return report_error(session->context, where, "''/2 has no name to give its triples");
        if (!ask_all(session, predicates->items[i], where, &pairs))
            return false;
        scored |= pairs.scores != NULL;
        for (size_t row = 0; row < pairs.rows.count; row++) {
            const Value *pair = rows_at(&pairs.rows, row);
            rows_push(session->scratch, &out->rows, (Value[]){pair[0], name, pair[1]});
            vec_push(session->scratch, &scores, pairs.scores ? pairs.scores[row] : 1);
        }
    }
    out->scores = scored ? scores.items : NULL;
    return true;
}

static bool save_table(Session *session, const Statement *statement, const Predicates *predicates,
                       const TableOptions *table)
{
    if (table->width == 0) {
        report_error(session->context, statement->where, "a table needs at least one argument");
        return report_hint(session->context, "a .dlp file holds any fact");
    }
    bool rdf = table->format == TABLE_NTRIPLES || table->format == TABLE_TURTLE;
    Answers answers;
    if (!(table->triples || (rdf && table->width == 2)
              ? ask_triples(session, predicates, statement->where, &answers)
              : ask_all(session, statement->predicates.items[0].predicate, statement->where,
                        &answers)))
        return false;
    const uint32_t *order = answer_order(session->scratch, session->context->symbols, &answers);
    return table_write(session->context, session->scratch, table, &answers.rows, order,
                       answers.scores);
}

/* The predicate that the statement names, or every binary one with facts or rules. */
static Predicates predicates_to_save(Session *session, const Statement *statement)
{
    const Symbols *symbols = session->context->symbols;
    Predicates predicates = {0};
    if (statement->subject != SUBJECT_TRIPLES) {
        vec_push(session->scratch, &predicates, statement->predicates.items[0].predicate);
        return predicates;
    }
    for (Predicate predicate = 0; predicate < predicate_count(symbols); predicate++) {
        const Definition *definition = program_definition(session->program, predicate);
        if (predicate_arity(symbols, predicate) == 2 && !predicate_is_hidden(symbols, predicate) &&
            definition->facts.count + definition->rules.count > 0)
            vec_push(session->scratch, &predicates, predicate);
    }
    return predicates;
}

static bool read_options(Session *session, const Statement *statement, TableOptions *table)
{
    Context *context = session->context;
    const Options *options = &statement->options;
    *table = (TableOptions){statement->path, statement->path_where, .width = 3,
                            .triples = statement->subject == SUBJECT_TRIPLES};
    if (!table->triples)
        table->width = predicate_arity(context->symbols, statement->predicates.items[0].predicate);
    return options_allow(context, options, "save", TABLE_WRITER_KEYS) &&
           table_options_read(context, session->scratch, options, table) &&
           (table->format != TABLE_FACTS ||
            options_allow(context, options, "a file of facts", "format"));
}

bool analyse_save_relation(Session *session, const Statement *statement)
{
    return read_options(session, statement, &(TableOptions){0});
}

bool run_save_relation(Session *session, const Statement *statement)
{
    Predicates predicates = predicates_to_save(session, statement);
    TableOptions table;
    if (!read_options(session, statement, &table))
        return false;
    return table.format == TABLE_FACTS ? save_facts(session, statement, &predicates)
                                       : save_table(session, statement, &predicates, &table);
}
