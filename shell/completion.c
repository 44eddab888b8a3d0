/* The statements `predict` and `save predictions`, and the exchange of rules with other systems. */
#include "shell/statements.h"

#include "io/file.h"
#include "io/table_writer.h"
#include "learn/examples.h"
#include "learn/predictions.h"
#include "learn/rule_export.h"
#include "learn/rule_import.h"
#include "parser/clause.h"
#include "parser/print.h"
#include "shell/answers.h"
#include "shell/json.h"
#include "shell/question.h"

enum { DEFAULT_TOP = 10 };

/* The column of an atom that a variable stands in. */
static uint32_t column_of(const Atom *atom, uint32_t variable)
{
    uint32_t column = 0;
    while (atom->args[column].kind != TERM_VARIABLE || atom->args[column].variable != variable)
        column++;
    return column;
}

/* From whole rows, the `top` best answers for the variables that the question names. */
static Answers best_answers(Session *session, const Clause *question, const Answers *rows,
                            size_t top)
{
    const uint32_t *order = answer_order(session->scratch, session->context->symbols, rows);
    RowSet best = {.rows.arity = question->head.arity};
    Vec(double) scores = {0};
    for (size_t i = 0; i < rows->rows.count && best.rows.count < top; i++) {
        Value answer[MAX_ARITY];
        for (uint32_t j = 0; j < question->head.arity; j++)
            answer[j] = rows_at(&rows->rows, order[i])[column_of(&question->body.literals->atom,
                                                                 question->head.args[j].variable)];
        if (row_set_add(session->scratch, &best, answer) == scores.count)
            vec_push(session->scratch, &scores, rows->scores ? rows->scores[order[i]] : 1);
    }
    return (Answers){best.rows, rows->scores ? scores.items : NULL};
}

static bool print_predictions(Session *session, const Clause *question, const Answers *answers)
{
    Text out = {.arena = session->scratch};
    if (session->format == FORMAT_JSON) {
        Text query = {.arena = session->scratch};
        print_body(&query, session->context->symbols, question, NULL);
        json_open(&out, '{');
        json_key(&out, "query");
        json_string(&out, text_string(&query));
        json_key(&out, "answers");
    } else if (answers->rows.count == 0 && session->format == FORMAT_TEXT) {
        text_puts(&out, "false\n");
    }
    if (!print_answers(session, &out, question, answers, ""))
        return false;
    if (session->format == FORMAT_JSON)
        json_end(&out);
    return session_print(session, &out);
}

static bool read_predict(Session *session, const Statement *statement, uint32_t *top)
{
    return options_allow(session->context, &statement->options, "predict", "top") &&
           option_count(session->context, &statement->options, "top", 1, INT32_MAX, top) &&
           examine_question(session, statement->clause);
}

bool analyse_predict(Session *session, const Statement *statement)
{
    return read_predict(session, statement, &(uint32_t){0});
}

bool run_predict(Session *session, const Statement *statement)
{
    uint32_t top = DEFAULT_TOP;
    if (!read_predict(session, statement, &top))
        return false;
    const Clause *question = clause_flatten(session->scratch, statement->clause);
    Answers rows;
    if (!predict_rows(session->engine, question, top, session->scratch, &rows))
        return false;
    Answers answers = best_answers(session, question, &rows, top);
    return print_predictions(session, statement->clause, &answers);
}

/* What is asked for `save predictions`: every r(a, ?), or the two queries of each example. */
typedef enum Asked { ASKED_ALL, ASKED_VALID, ASKED_TEST } Asked;

typedef struct Saving {
    Session *session;
    uint32_t top;
    Asked asked;
    RowSet rows; /* triples; or for another arity, the predicate's name and its arguments */
    Vec(double) scores;
} Saving;

/* Those that were learned or have scores; failing that, all that have rules. */
static Predicates predicted_predicates(Session *session)
{
    const Dependencies *dependencies = engine_dependencies(session->engine);
    Predicates found = {0};
    for (int attempt = 0; attempt < 2 && found.count == 0; attempt++) {
        for (Predicate p = 0; p < dependencies->count; p++) {
            const Clauses *rules = &program_definition(session->program, p)->rules;
            bool wanted = false;
            for (size_t i = 0; i < rules->count && !wanted; i++) {
                const Clause *rule = rules->items[i];
                wanted = rule->learned
                             ? rule->learned_for == p
                             : rule->body.count > 0 && (attempt || dependencies->scored[p]);
            }
            if (wanted)
                vec_push(session->scratch, &found, p);
        }
    }
    return found;
}

static void add_prediction(Saving *saving, Predicate predicate, const Answers *answers,
                           size_t index)
{
    Arena *scratch = saving->session->scratch;
    const Value *args = rows_at(&answers->rows, index);
    uint32_t name_column = answers->rows.arity == 2;
    Value row[MAX_ARITY + 1];
    for (uint32_t i = 0; i < answers->rows.arity; i++)
        row[i + (i >= name_column)] = args[i];
    row[name_column] = predicate_name(saving->session->context->symbols, predicate);
    if (row_set_add(scratch, &saving->rows, row) == saving->scores.count)
        vec_push(scratch, &saving->scores, answers->scores ? answers->scores[index] : 1);
}

static bool find_sources(Saving *saving, Hop hop, Arena *arena, Rows *out)
{
    Engine *engine = saving->session->engine;
    Rows found;
    RowSet examples = {0};
    if (saving->asked == ASKED_ALL
            ? !predict_sources(engine, hop, arena, &found)
            : !examples_collect(engine, hop_predicate(hop),
                                saving->asked == ASKED_VALID ? SPLIT_VALID : SPLIT_TEST,
                                LABEL_POSITIVE, arena, &examples))
        return false;
    if (saving->asked != ASKED_ALL)
        found = group_pairs(arena, &examples.rows, hop_direction(hop), NULL).sources.rows;
    const uint32_t *order = rows_order(arena, saving->session->context->symbols, &found);
    *out = (Rows){.arity = 1};
    for (size_t i = 0; i < found.count; i++)
        rows_push(arena, out, rows_at(&found, order[i]));
    return true;
}

static bool add_pairs(Saving *saving, Predicate predicate, Arena *arena)
{
    Direction end = saving->asked == ASKED_ALL ? BACKWARDS : DIRECTION_COUNT;
    for (Direction direction = FORWARDS; direction < end; direction++) {
        Hop hop = hop_of(predicate, direction);
        Rows sources;
        Answers pairs;
        if (!find_sources(saving, hop, arena, &sources) ||
            !predict_pairs(saving->session->engine, hop, &sources, saving->top, arena, &pairs))
            return false;
        for (size_t i = 0; i < pairs.rows.count; i++)
            add_prediction(saving, predicate, &pairs, i);
    }
    return true;
}

static bool add_rows(Saving *saving, Predicate predicate, uint32_t arity, Arena *arena)
{
    Clause *question = clause_new(arena, atom_general(arena, NO_PREDICATE, arity), arity);
    clause_add_literal(arena, question,
                       literal_of_atom(atom_general(arena, predicate, arity), false));
    Answers rows;
    if (!predict_rows(saving->session->engine, question, saving->top, arena, &rows))
        return false;
    const uint32_t *order = answer_order(arena, saving->session->context->symbols, &rows);
    for (size_t i = 0; i < MIN(rows.rows.count, saving->top); i++)
        add_prediction(saving, predicate, &rows, order[i]);
    return true;
}

/* A table has one width, so binary predicates go first, and else those like the first. */
static uint32_t choose_arity(Session *session, const Predicates *predicates)
{
    const Symbols *symbols = session->context->symbols;
    for (size_t i = 0; i < predicates->count; i++)
        if (predicate_arity(symbols, predicates->items[i]) == 2)
            return 2;
    return predicate_arity(symbols, predicates->items[0]);
}

static bool add_predictions(Saving *saving, const Predicates *predicates, Location where)
{
    Context *context = saving->session->context;
    uint32_t arity = saving->rows.rows.arity - 1;
    for (size_t i = 0; i < predicates->count; i++) {
        Predicate predicate = predicates->items[i];
        Arena *arena = arena_new(saving->session->scratch);
        const char *label = predicate_label(arena, context->symbols, predicate);
        report_progress(context, "predicting: %zu of %zu relations", i, predicates->count);
        if (predicate_arity(context->symbols, predicate) != arity)
            report_note(context, where, "%s does not fit the table: `save %s` writes it", label,
                        label);
        else if (!(arity == 2 ? add_pairs(saving, predicate, arena)
                              : add_rows(saving, predicate, arity, arena)))
            return false;
        arena_free(arena);
    }
    return true;
}

static bool read_saving(const Statement *statement, Saving *saving, TableOptions *table)
{
    Context *context = saving->session->context;
    const Options *options = &statement->options;
    int asked = ASKED_ALL;
    if (!options_allow(context, options, "save predictions", "top queries " TABLE_WRITER_KEYS) ||
        !option_count(context, options, "top", 1, INT32_MAX, &saving->top) ||
        !option_word(context, options, "queries", "all valid test", &asked) ||
        !table_options_read(context, saving->session->scratch, options, table))
        return false;
    saving->asked = (Asked)asked;
    return table->format != TABLE_FACTS ||
           report_error(context, statement->path_where,
                        "predictions are saved as a table, such as a .tsv or a .csv file");
}

bool analyse_save_predictions(Session *session, const Statement *statement)
{
    return read_saving(statement, &(Saving){.session = session},
                       &(TableOptions){.path = statement->path, .where = statement->path_where});
}

bool run_save_predictions(Session *session, const Statement *statement)
{
    Context *context = session->context;
    Predicates predicates = predicted_predicates(session);
    if (predicates.count == 0) {
        report_error(context, statement->where, "there are no rules to predict with");
        return report_hint(context, "say `learn all.` first, or include a model");
    }
    uint32_t arity = choose_arity(session, &predicates);
    Saving saving = {session, arity == 2 ? DEFAULT_TOP : INT32_MAX, .rows.rows.arity = arity + 1};
    TableOptions table = {statement->path, statement->path_where, .width = arity + 1,
                          .triples = arity == 2};
    return read_saving(statement, &saving, &table) &&
           add_predictions(&saving, &predicates, statement->where) &&
           table_write(context, session->scratch, &table, &saving.rows.rows, NULL,
                       saving.scores.items);
}

static bool read_semantics(Context *context, const Options *options, SemanticsKind *out)
{
    static const SemanticsKind KINDS[] = {SEMANTICS_MAX_PRODUCT, SEMANTICS_VOTE,
                                          SEMANTICS_SUM_PRODUCT};
    int kind = 0;
    bool valid = options_allow(context, options, "load rules", "semantics") &&
                 option_word(context, options, "semantics", "max_product vote sum_product", &kind);
    *out = KINDS[kind];
    return valid;
}

bool analyse_load_rules(Session *session, const Statement *statement)
{
    return read_semantics(session->context, &statement->options, &(SemanticsKind){0});
}

bool run_load_rules(Session *session, const Statement *statement)
{
    Context *context = session->context;
    SemanticsKind kind;
    if (!read_semantics(context, &statement->options, &kind))
        return false;
    const char *path = session_find(session, statement->path, statement->path_where);
    const Source *source =
        path ? file_read_text(context, session->arena, path, NULL, statement->path_where) : NULL;
    Arena *arena = arena_new(session->scratch);
    Model *model = NEW(arena, Model);
    *model = (Model){.arena = arena, .method = "loaded"};
    if (!source || !rules_import(session->program, source, kind, session->scratch, model))
        return false;
    if (model->rules.count == 0) {
        report_error(context, statement->path_where, "%s has no rule of AnyBURL's or AMIE's", path);
        return report_hint(context, "a file of dlp's own rules is read by `include`");
    }
    arena_adopt(program_arena(session->program), arena);
    model_install(model, session->program);
    program_declare(session->program, (Declaration){DECLARED_MODEL, 0, model});
    for (size_t i = 0; i < model->remarks.count; i++)
        report_note(context, statement->path_where, "%s", model->remarks.items[i]);
    return true;
}

bool run_export_rules(Session *session, const Statement *statement)
{
    return rules_export(session->engine, statement->path, statement->path_where, session->scratch);
}
