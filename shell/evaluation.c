/* The statement `evaluate`. */
#include "io/field.h"
#include "learn/evaluate.h"
#include "learn/examples.h"
#include "learn/model.h"
#include "parser/print.h"
#include "shell/json.h"
#include "shell/statements.h"

#include <string.h>

static const char *const SPLIT_WORDS[] = {"train", "valid", "test"};

static const char *label_of(Session *session, const Figures *figures)
{
    return figures->predicate == NO_PREDICATE
               ? "all"
               : predicate_label(session->scratch, session->context->symbols, figures->predicate);
}

/* Where predicates are measured in different ways, the first to give a key has it. */
static void json_figures(Text *out, const Figures *figures, size_t count)
{
    Vec(const char *) given = {0};
    for (size_t f = 0; f < count; f++) {
        Figure list[MOST_FIGURES];
        size_t listed = figures[f].examples > 0 ? figures_list(&figures[f], list) : 0;
        for (size_t i = 0; i < listed; i++) {
            bool known = false;
            for (size_t j = 0; j < given.count; j++)
                known |= strcmp(given.items[j], list[i].key) == 0;
            if (known)
                continue;
            vec_push(out->arena, &given, list[i].key);
            json_key(out, list[i].key);
            json_number(out, list[i].value);
        }
    }
}

static void json_evaluation(Session *session, Text *out, const Evaluation *evaluation)
{
    json_open(out, '{');
    json_key(out, "evaluate");
    json_open(out, '[');
    for (size_t i = 0; i < evaluation->parts.count; i++)
        json_string(out, label_of(session, &evaluation->parts.items[i]));
    json_close(out, ']');
    json_key(out, "split");
    json_string(out, SPLIT_WORDS[evaluation->split]);
    json_figures(out, evaluation->totals, MEASURE_COUNT);
    json_key(out, "predicates");
    json_open(out, '[');
    for (size_t i = 0; i < evaluation->parts.count; i++) {
        const Figures *part = &evaluation->parts.items[i];
        json_open(out, '{');
        json_key(out, "predicate");
        json_string(out, label_of(session, part));
        json_key(out, "examples");
        json_number(out, (double)part->examples);
        json_figures(out, part, 1);
        json_close(out, '}');
    }
    json_close(out, ']');
    json_end(out);
}

/* The label comes last in text, where it may be of any width, and first in a table. */
static void print_row(Session *session, Text *out, const Figures *figures, Split split,
                      bool heading)
{
    Figure list[MOST_FIGURES];
    size_t count = figures_list(figures, list);
    if (session->format == FORMAT_TEXT) {
        for (size_t i = 0; i < count; i++) {
            if (heading)
                text_printf(out, "%9s  ", list[i].title);
            else
                text_printf(out, "%9.*f  ", list[i].value < 100 ? 3 : 1, list[i].value);
        }
        if (heading)
            text_printf(out, "%8s\n", SPLIT_WORDS[split]);
        else
            text_printf(out, "%8zu  %s\n", figures->examples, label_of(session, figures));
        return;
    }
    char separator = session->format == FORMAT_CSV ? ',' : '\t';
    const char *label = heading ? "predicate" : label_of(session, figures);
    field_write_text(out, label, strlen(label), separator);
    text_printf(out, heading ? "%cexamples" : "%c", separator);
    if (!heading)
        text_printf(out, "%zu", figures->examples);
    for (size_t i = 0; i < count; i++) {
        text_putc(out, separator);
        if (heading)
            text_puts(out, list[i].key);
        else
            text_real(out, list[i].value);
    }
    text_putc(out, '\n');
}

static void print_evaluation(Session *session, Text *out, const Evaluation *evaluation)
{
    for (Measure measure = 0; measure < MEASURE_COUNT; measure++) {
        size_t rows = 0;
        for (size_t i = 0; i < evaluation->parts.count; i++) {
            const Figures *part = &evaluation->parts.items[i];
            if (part->measure == measure && rows++ == 0)
                print_row(session, out, part, evaluation->split, true);
            if (part->measure == measure)
                print_row(session, out, part, evaluation->split, false);
        }
        if (rows > 1)
            print_row(session, out, &evaluation->totals[measure], evaluation->split, false);
    }
}

static bool report_no_examples(Session *session, Location where, const char *subject, Split split)
{
    const char *name = SPLIT_WORDS[split];
    report_error(session->context, where, "there are no %s examples of %s", name, subject);
    if (split == SPLIT_TRAIN)
        return false;
    return report_hint(session->context,
                       "state some with `%s pos(...)`, load a file `as %s`, or evaluate `on train`",
                       name, name);
}

static bool choose_predicates(Session *session, const Statement *statement,
                              Examination *examination)
{
    Split split = examination->split;
    if (statement->predicates.count == 0) {
        examination->predicates = examples_predicates(session->scratch, session->program, split);
        return examination->predicates.count > 0 ||
               report_no_examples(session, statement->where, "anything", split);
    }
    for (size_t i = 0; i < statement->predicates.count; i++) {
        Named named = statement->predicates.items[i];
        if (!examples_exist(session->program, named.predicate, split, LABEL_POSITIVE) &&
            !examples_exist(session->program, named.predicate, split, LABEL_NEGATIVE)) {
            const char *label =
                predicate_label(session->scratch, session->context->symbols, named.predicate);
            return report_no_examples(session, named.where, label, split);
        }
        vec_push(session->scratch, &examination->predicates, named.predicate);
    }
    return true;
}

static bool read_negatives(Context *context, const Options *options, int *negatives)
{
    return options_allow(context, options, "evaluate", "negatives") &&
           option_word(context, options, "negatives", "rivals predicates", negatives);
}

bool analyse_evaluate(Session *session, const Statement *statement)
{
    return read_negatives(session->context, &statement->options, &(int){0});
}

bool run_evaluate(Session *session, const Statement *statement)
{
    Examination examination = {.split = statement->has_split ? statement->split : SPLIT_TEST,
                               .where = statement->where};
    if (!choose_predicates(session, statement, &examination))
        return false;
    const Predicates *chosen = &examination.predicates;
    const Model *model = chosen->count > 0 ? model_of(session->program, chosen->items[0]) : NULL;
    int negatives = model && model->exclusive;
    if (!read_negatives(session->context, &statement->options, &negatives))
        return false;
    examination.exclusive = negatives == 1;

    Evaluation evaluation;
    if (!evaluate(session->engine, &examination, session->scratch, &evaluation))
        return false;
    Text out = {.arena = session->scratch};
    if (session->format == FORMAT_JSON)
        json_evaluation(session, &out, &evaluation);
    else
        print_evaluation(session, &out, &evaluation);
    return session_print(session, &out);
}
