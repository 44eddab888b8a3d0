/* How well the model does: its metrics, and the training examples that it gets wrong. */
#include "learn/evaluate.h"
#include "learn/examples.h"
#include "learn/network/inputs.h"
#include "parser/clause.h"
#include "parser/print.h"
#include "shell/report/html.h"
#include "shell/report/page.h"

#include <string.h>

enum { MOST_MISTAKES = 36 };

static bool is_share(const Figure *figure)
{
    return strcmp(figure->key, "mean_rank") != 0;
}

static void draw_tiles(const Figures *figures, Text *out)
{
    Figure list[MOST_FIGURES];
    text_puts(out, "<div class=\"tiles\">");
    for (size_t i = 0, count = figures_list(figures, list); i < count; i++)
        text_printf(out, "<div><b>%.*f</b><small>%s</small></div>", is_share(&list[i]) ? 3 : 1,
                    list[i].value, list[i].title);
    text_puts(out, "<div><b>");
    html_count(out, figures->examples);
    text_puts(out, "</b><small>examples</small></div></div>\n");
}

static void draw_row(const Page *page, const Figures *figures, Text *out)
{
    Figure list[MOST_FIGURES];
    text_puts(out, "<tr><td class=\"left\">");
    html_predicate(out, page->symbols, figures->predicate);
    text_puts(out, "</td><td>");
    html_count(out, figures->examples);
    text_puts(out, "</td>");
    for (size_t i = 0, count = figures_list(figures, list); i < count; i++) {
        if (!is_share(&list[i]))
            text_printf(out, "<td>%.1f</td>", list[i].value);
        else
            html_share_cell(out, list[i].value);
    }
    text_puts(out, "</tr>\n");
}

static void draw_table(const Page *page, const Evaluation *evaluation, Measure measure, Text *out)
{
    Figure list[MOST_FIGURES];
    text_puts(out, "<div class=\"scroll\"><table class=\"sortable\">\n"
                   "<thead><tr><th class=\"left\">relation</th><th>examples</th>");
    for (size_t i = 0, count = figures_list(&evaluation->totals[measure], list); i < count; i++)
        text_printf(out, "<th>%s</th>", list[i].title);
    text_puts(out, "</tr></thead>\n<tbody>\n");
    for (size_t i = 0; i < evaluation->parts.count; i++)
        if (evaluation->parts.items[i].measure == measure)
            draw_row(page, &evaluation->parts.items[i], out);
    text_puts(out, "</tbody></table></div>\n");
}

static Predicates targets_with_examples(const Page *page, Split split)
{
    const Program *program = engine_program(page->engine);
    Predicates found = {0};
    for (size_t i = 0; i < page->model->targets.count; i++) {
        Predicate target = page->model->targets.items[i];
        if (examples_exist(program, target, split, LABEL_POSITIVE) ||
            examples_exist(program, target, split, LABEL_NEGATIVE))
            vec_push(page->arena, &found, target);
    }
    return found;
}

bool draw_metrics(const Page *page, Text *out)
{
    Split split = targets_with_examples(page, SPLIT_VALID).count > 0 ? SPLIT_VALID : SPLIT_TRAIN;
    Examination examination = {targets_with_examples(page, split), split, page->model->exclusive,
                               page->where};
    Evaluation evaluation;
    if (!evaluate(page->engine, &examination, page->arena, &evaluation))
        return false;
    text_printf(out, "<p class=\"note\">%s</p>\n",
                evaluation.parts.count == 0
                    ? "The targets were learned from their own facts, so nothing is left to "
                      "measure them on. Load some facts <code>as valid</code> for figures here."
                : split == SPLIT_VALID
                    ? "On the validation examples."
                    : "On the training examples, which flatter a model. With <code>valid</code> "
                      "examples, the figures are of those.");
    for (Measure measure = 0; measure < MEASURE_COUNT; measure++) {
        if (evaluation.totals[measure].examples == 0)
            continue;
        draw_tiles(&evaluation.totals[measure], out);
        if (page->model->targets.count > 1)
            draw_table(page, &evaluation, measure, out);
    }
    return true;
}

/* Whether a rule passes that argument to a network: an integer may name a tensor, and still be
 * meant as a number. */
static bool is_read(const Program *program, Predicate predicate, uint32_t place)
{
    const Definition *definition = program_definition(program, predicate);
    for (size_t r = 0; r < definition->rules.count; r++) {
        const Clause *rule = definition->rules.items[r];
        const Term *argument = &rule->head.args[place];
        for (uint32_t i = 0; argument->kind == TERM_VARIABLE && i < rule->body.count; i++) {
            const Atom *atom = &rule->body.literals[i].atom;
            if (literal_has_atom(&rule->body.literals[i]) &&
                program_definition(program, atom->predicate)->neural &&
                atom->args->kind == TERM_VARIABLE && atom->args->variable == argument->variable)
                return true;
        }
    }
    return definition->neural && place == 0;
}

static void draw_mistake(const Page *page, const Mistake *mistake, Text *out)
{
    const Program *program = engine_program(page->engine);
    Text fact = {.arena = page->arena};
    print_fact(&fact, page->symbols, mistake->predicate, mistake->row);
    text_puts(out, "<span>");
    html_code(out, fact.bytes);
    for (uint32_t i = 0; i < predicate_arity(page->symbols, mistake->predicate); i++) {
        const Tensor *tensor = inputs_find(program, mistake->row[i]);
        if (tensor && is_read(program, mistake->predicate, i))
            html_image(out, page->symbols, tensor);
    }
    text_puts(out, "</span>\n");
}

static void list_mistakes_of(const Page *page, Label label, const char *what, Text *out)
{
    Text list = {.arena = page->arena};
    size_t count = 0;
    for (size_t i = 0; i < page->model->mistakes.count; i++) {
        const Mistake *mistake = &page->model->mistakes.items[i];
        if (mistake->label == label && count++ < MOST_MISTAKES)
            draw_mistake(page, mistake, &list);
    }
    if (count == 0)
        return;
    text_puts(out, "<h3>");
    html_amount(out, count, label == LABEL_POSITIVE ? "positive example" : "negative example");
    text_printf(out, " %s</h3>\n<p class=\"chips\">%s%s</p>\n", what, list.bytes,
                count > MOST_MISTAKES ? "<span>&hellip;</span>" : "");
}

bool draw_mistakes(const Page *page, Text *out)
{
    list_mistakes_of(page, LABEL_POSITIVE, "left uncovered", out);
    list_mistakes_of(page, LABEL_NEGATIVE, "derived all the same", out);
    return true;
}
