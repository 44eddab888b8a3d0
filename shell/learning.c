/* The statements `learn` and `save rules`. */
#include "io/file.h"
#include "learn/learn.h"
#include "learn/model_text.h"
#include "parser/clause.h"
#include "parser/print.h"
#include "shell/json.h"
#include "shell/library.h"
#include "shell/report/report.h"
#include "shell/statements.h"
#include "shell/undefined.h"

#include <math.h>
#include <string.h>

/* A model with more rules than the first shows only the second number for each target. */
enum { ALL_RULES_SHOWN = 40, FEW_RULES_SHOWN = 3, MISTAKES_SHOWN = 5 };

/* The grammar is read aside, so that its names do not enter the user's program. */
static bool read_standard_grammar(void *data, Clauses *out)
{
    Session *session = data;
    Named module = {.name = value_of_string(session->context->symbols, "grammar")};
    const char *path = library_find(session, module);
    const Source *source =
        path ? file_read_text(session->context, session->arena, path, NULL, NOWHERE) : NULL;
    if (!source)
        return false;
    Reader *reader = reader_new(session->context, session->scratch, source, DIALECT_DLP);
    Statement statement;
    ReadResult result;
    while ((result = reader_next(reader, session->scratch, &statement)) == READ_STATEMENT)
        if (statement.kind == STATEMENT_CLAUSE && statement.clause->name)
            vec_push(session->scratch, out, statement.clause);
    return result == READ_END;
}

static const Clause *find_template(Session *session, Named named)
{
    const Clauses *templates = &program_globals(session->program)->named_templates;
    const char *name = value_text(session->context->symbols, named.name), *nearest = NULL;
    size_t least = SIZE_MAX;
    for (size_t i = 0; i < templates->count; i++) {
        if (strcmp(templates->items[i]->name, name) == 0)
            return templates->items[i];
        size_t distance = text_slip_distance(templates->items[i]->name, name);
        nearest = distance < least ? templates->items[i]->name : nearest;
        least = MIN(least, distance);
    }
    report_error(session->context, named.where, "there is no template named %s", name);
    if (nearest)
        report_hint(session->context, "did you mean %s?", nearest);
    else
        report_hint(session->context, "name one with `template %s: ...`, or `use templates.`",
                    name);
    return NULL;
}

static bool find_templates(Session *session, const Statement *statement, Clauses *using)
{
    for (size_t i = 0; i < statement->templates.count; i++) {
        const Clause *template = find_template(session, statement->templates.items[i]);
        if (!template)
            return false;
        vec_push(session->scratch, using, template);
    }
    warn_of_undefined_in_templates(session, using);
    return true;
}

static void json_predicates(Session *session, Text *out, const Predicates *predicates)
{
    json_open(out, '[');
    for (size_t i = 0; i < predicates->count; i++)
        json_string(out, predicate_label(session->scratch, session->context->symbols,
                                         predicates->items[i]));
    json_close(out, ']');
}

static void json_count(Text *out, size_t count)
{
    json_number(out, count == UNCOUNTED ? NAN : (double)count);
}

static void json_rule(Text *out, Text *spare, const Symbols *symbols, const LearnedRule *rule)
{
    text_truncate(spare, 0);
    print_unweighted_clause(spare, symbols, rule->clause);
    json_open(out, '{');
    json_key(out, "rule");
    json_string(out, text_string(spare));
    json_key(out, "weight");
    json_number(out, clause_weight(rule->clause));
    json_key(out, "right");
    json_count(out, rule->right);
    json_key(out, "wrong");
    json_count(out, rule->wrong);
    json_close(out, '}');
}

static void print_mistake(Text *out, const Symbols *symbols, const Mistake *mistake)
{
    text_puts(out, mistake->label == LABEL_POSITIVE ? "pos(" : "neg(");
    print_fact(out, symbols, mistake->predicate, mistake->row);
    text_putc(out, ')');
}

static void json_model(Session *session, Text *out, const Model *model)
{
    const Symbols *symbols = session->context->symbols;
    Text spare = {.arena = session->scratch};
    json_open(out, '{');
    json_key(out, "learn");
    json_predicates(session, out, &model->targets);
    json_key(out, "method");
    json_string(out, model->method);
    json_key(out, "rules");
    json_open(out, '[');
    for (size_t i = 0; i < model->rules.count; i++)
        json_rule(out, &spare, symbols, &model->rules.items[i]);
    json_close(out, ']');
    json_key(out, "semantics");
    json_open(out, '[');
    for (size_t i = 0; i < model->semantics.count; i++) {
        text_truncate(&spare, 0);
        print_semantics(&spare, symbols, &model->semantics.items[i]);
        json_string(out, text_string(&spare));
    }
    json_close(out, ']');
    json_key(out, "mistakes");
    json_open(out, '[');
    for (size_t i = 0; i < model->mistakes.count; i++) {
        text_truncate(&spare, 0);
        print_mistake(&spare, symbols, &model->mistakes.items[i]);
        json_string(out, text_string(&spare));
    }
    json_close(out, ']');
    json_end(out);
}

/* Under TSV and CSV too, a model is printed as the program that it is. */
static void print_model(Session *session, Text *out, const Model *model)
{
    const Symbols *symbols = session->context->symbols;
    size_t most = model->rules.count > ALL_RULES_SHOWN ? FEW_RULES_SHOWN : SIZE_MAX;
    size_t shown = 0, run = 0;
    for (size_t i = 0; i < model->semantics.count; i++) {
        print_semantics(out, symbols, &model->semantics.items[i]);
        text_putc(out, '\n');
    }
    for (size_t i = 0; i < model->rules.count; i++) {
        const LearnedRule *rule = &model->rules.items[i];
        run = i > 0 && rule[-1].target == rule->target ? run + 1 : 0;
        if (run < most) {
            print_learned_rule(out, symbols, rule->clause, rule);
            shown++;
        }
    }
    if (shown < model->rules.count)
        text_printf(out,
                    "%% %zu more rules: `show rules %s.` lists a target's, and `save rules` all\n",
                    model->rules.count - shown,
                    predicate_label(session->scratch, symbols, model->rules.items[0].target));
}

static void note_mistakes(Session *session, const Model *model, Label label, const char *what)
{
    Text list = {.arena = session->scratch};
    size_t count = 0;
    for (size_t i = 0; i < model->mistakes.count; i++) {
        const Mistake *mistake = &model->mistakes.items[i];
        if (mistake->label != label || count++ >= MISTAKES_SHOWN)
            continue;
        text_puts(&list, count > 1 ? ", " : "");
        print_fact(&list, session->context->symbols, mistake->predicate, mistake->row);
    }
    if (count > 0)
        report_note(session->context, NOWHERE, "%zu %s %s %s: %s%s", count,
                    label == LABEL_POSITIVE ? "positive" : "negative",
                    count == 1 ? "example is" : "examples are", what, text_string(&list),
                    count > MISTAKES_SHOWN ? ", ..." : "");
}

static bool show_model(Session *session, const Model *model)
{
    Text out = {.arena = session->scratch};
    if (session->format == FORMAT_JSON)
        json_model(session, &out, model);
    else
        print_model(session, &out, model);
    if (!session_print(session, &out))
        return false;
    note_mistakes(session, model, LABEL_POSITIVE, "left uncovered");
    note_mistakes(session, model, LABEL_NEGATIVE, "derived all the same");
    for (size_t i = 0; i < model->remarks.count; i++)
        report_note(session->context, NOWHERE, "%s", model->remarks.items[i]);
    return true;
}

bool run_learn(Session *session, const Statement *statement)
{
    Lesson lesson = {.options = &statement->options,
                     .where = statement->where,
                     .standard_grammar = read_standard_grammar,
                     .data = session};
    for (size_t i = 0; i < statement->predicates.count; i++)
        vec_push(session->scratch, &lesson.targets, statement->predicates.items[i].predicate);
    Report report;
    if (!find_templates(session, statement, &lesson.using) ||
        !report_open(session, statement, &report))
        return false;
    const Model *model = learn(session->engine, &lesson, session->scratch);
    if (!model || !show_model(session, model))
        return false;
    report_write(session, &report, model);
    return true;
}

bool analyse_lesson(Session *session, const Statement *statement)
{
    return find_templates(session, statement, &(Clauses){0}) &&
           learn_check_options(session->context, &statement->options, session->scratch);
}

static bool read_rule_format(Context *context, const Options *options, int *format)
{
    return options_allow(context, options, "save rules", "format") &&
           option_word(context, options, "format", "dlp anyburl", format);
}

bool analyse_save_rules(Session *session, const Statement *statement)
{
    return read_rule_format(session->context, &statement->options, &(int){0});
}

bool run_save_rules(Session *session, const Statement *statement)
{
    int format = 0;
    if (!read_rule_format(session->context, &statement->options, &format))
        return false;
    if (format != 0)
        return run_export_rules(session, statement);
    return model_save(session->engine, statement->path, statement->path_where, session->scratch);
}
