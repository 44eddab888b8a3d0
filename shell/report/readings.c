/* What each network makes of its inputs: a confusion matrix and the worst misreadings where there
 * are labels, and otherwise the inputs that it is surest and least sure of, class by class. */
#include "base/hash.h"
#include "base/sort.h"
#include "learn/examples.h"
#include "learn/network/inputs.h"
#include "shell/report/html.h"
#include "shell/report/page.h"

#include <math.h>

enum { MOST_INPUTS = 10000, BLOCK = 256, MOST_CLASSES = 40, MOST_MISREAD = 48, PER_CLASS = 6 };

typedef struct Readings {
    const Page *page;
    const Neural *neural;
    Vec(Value) inputs;
    Indices labels; /* for each input, the place of its class; empty if there are no labels */
    uint32_t *choices;
    double *confidences;
    const uint32_t *order; /* the surest first */
} Readings;

static bool collect_labels(Readings *readings, Predicate predicate, Split split)
{
    const Page *page = readings->page;
    RowSet examples = {0};
    Map places = {0};
    if (!examples_collect(page->engine, predicate, split, LABEL_POSITIVE, page->arena, &examples))
        return false;
    for (uint32_t k = 0; k < readings->neural->class_count; k++)
        *map_at(page->arena, &places, readings->neural->classes[k]) = k;
    Rows sample = page_sample(page, &examples.rows, MOST_INPUTS);
    for (size_t i = 0; i < sample.count; i++) {
        const Value *row = rows_at(&sample, i);
        if (map_get(&places, row[1]) != NONE && inputs_find(engine_program(page->engine), row[0])) {
            vec_push(page->arena, &readings->inputs, row[0]);
            vec_push(page->arena, &readings->labels, map_get(&places, row[1]));
        }
    }
    return true;
}

static void collect_inputs(Readings *readings)
{
    const Page *page = readings->page;
    Rows all = {.arity = 1};
    readings->neural->list_inputs(readings->neural, engine_program(page->engine), page->arena,
                                  &all);
    Rows sample = page_sample(page, &all, MOST_INPUTS);
    for (size_t i = 0; i < sample.count; i++)
        vec_push(page->arena, &readings->inputs, *rows_at(&sample, i));
}

static bool read_inputs(Readings *readings)
{
    const Page *page = readings->page;
    const Neural *neural = readings->neural;
    size_t count = readings->inputs.count, classes = neural->class_count;
    float *block = RAW_ARRAY(page->arena, float, (size_t)BLOCK *classes);
    readings->choices = NEW_ARRAY(page->arena, uint32_t, count);
    readings->confidences = NEW_ARRAY(page->arena, double, count);
    for (size_t i = 0; i < count; i++) {
        if (i % BLOCK == 0 &&
            !neural->predict(neural, engine_program(page->engine), page->arena,
                             &readings->inputs.items[i], MIN(BLOCK, count - i), block))
            return false;
        const float *chances = block + i % BLOCK * classes;
        for (uint32_t k = 0; k < classes; k++)
            if (chances[k] > chances[readings->choices[i]])
                readings->choices[i] = k;
        readings->confidences[i] = chances[readings->choices[i]];
    }
    readings->order = sort_descending(page->arena, readings->confidences, count);
    return true;
}

static void draw_class(const Readings *readings, const char *tag, uint32_t place, Text *out)
{
    text_printf(out, "<%s>", tag);
    html_value(out, readings->page->symbols, readings->neural->classes[place]);
    text_printf(out, "</%s>", tag);
}

static void draw_input(const Readings *readings, uint32_t index, Text *out)
{
    const Page *page = readings->page;
    Value input = readings->inputs.items[index];
    text_puts(out, "<span title=\"");
    html_value(out, page->symbols, input);
    text_printf(out, ": %.2f\">", readings->confidences[index]);
    html_image(out, page->symbols, inputs_find(engine_program(page->engine), input));
    text_puts(out, "</span>");
}

/* Errors are shaded by the root of their share, or rare ones would not show. */
static void draw_confusion_row(const Readings *readings, uint32_t label, Text *out)
{
    size_t counts[MOST_CLASSES] = {0}, total = 0;
    for (size_t i = 0; i < readings->inputs.count; i++) {
        counts[readings->choices[i]] += readings->labels.items[i] == label;
        total += readings->labels.items[i] == label;
    }
    text_puts(out, "<tr>");
    draw_class(readings, "th", label, out);
    for (uint32_t k = 0; k < readings->neural->class_count; k++) {
        double share = (double)counts[k] / (double)MAX(total, 1);
        text_puts(out, "<td");
        html_heat(out, k == label ? "" : "wrong", k == label ? share : sqrt(share));
        text_putc(out, '>');
        if (counts[k] > 0)
            html_count(out, counts[k]);
        text_puts(out, "</td>");
    }
    text_puts(out, "</tr>\n");
}

static void draw_confusion(const Readings *readings, Text *out)
{
    text_puts(out, "<figure class=\"scroll\"><table class=\"confusion\">\n<tr><th></th>");
    for (uint32_t k = 0; k < readings->neural->class_count; k++)
        draw_class(readings, "th", k, out);
    text_puts(out, "</tr>\n");
    for (uint32_t k = 0; k < readings->neural->class_count; k++)
        draw_confusion_row(readings, k, out);
    text_puts(out, "</table><figcaption>A row for each label, a column for each reading."
                   "</figcaption></figure>\n");
}

static void draw_labelled(const Readings *readings, Split split, Text *out)
{
    Text gallery = {.arena = out->arena};
    size_t misread = 0;
    for (size_t i = 0; i < readings->inputs.count; i++) {
        uint32_t index = readings->order[i], label = readings->labels.items[index];
        if (readings->choices[index] == label || misread++ >= MOST_MISREAD)
            continue;
        text_puts(&gallery, "<figure>");
        draw_input(readings, index, &gallery);
        text_puts(&gallery, "<figcaption>");
        draw_class(readings, "span", label, &gallery);
        text_puts(&gallery, " as ");
        draw_class(readings, "b", readings->choices[index], &gallery);
        text_puts(&gallery, "</figcaption></figure>\n");
    }
    text_puts(out, "<p>It misreads ");
    html_count(out, misread);
    text_puts(out, " of ");
    html_amount(out, readings->inputs.count,
                split == SPLIT_VALID ? "validation example" : "training example");
    text_printf(out, ".%s</p>\n<div class=\"figures\">\n",
                misread > 0 ? " The most confident mistakes come first." : "");
    if (readings->neural->class_count <= MOST_CLASSES)
        draw_confusion(readings, out);
    text_printf(out, "<div class=\"gallery\">\n%s</div></div>\n", text_string(&gallery));
}

static void draw_extremes(const Readings *readings, uint32_t place, Text *out)
{
    Indices read = {0};
    for (size_t i = 0; i < readings->inputs.count; i++)
        if (readings->choices[readings->order[i]] == place)
            vec_push(out->arena, &read, readings->order[i]);
    size_t surest = MIN((read.count + 1) / 2, PER_CLASS);
    text_puts(out, "<tr>");
    draw_class(readings, "th", place, out);
    text_puts(out, "<td>");
    html_count(out, read.count);
    text_puts(out, "</td><td>");
    for (size_t i = 0; i < surest; i++)
        draw_input(readings, read.items[i], out);
    text_puts(out, "</td><td>");
    for (size_t i = 0; i < MIN(read.count - surest, PER_CLASS); i++)
        draw_input(readings, read.items[read.count - 1 - i], out);
    text_puts(out, "</td></tr>\n");
}

static void draw_unlabelled(const Readings *readings, Text *out)
{
    text_puts(out, "<p class=\"note\">It was given no labels, so this is how it reads ");
    html_amount(out, readings->inputs.count, "input");
    text_puts(out, ". Load labels <code>as valid</code> for a confusion matrix.</p>\n"
                   "<div class=\"scroll\"><table class=\"classes\">\n<tr><th>read as</th>"
                   "<th>inputs</th><th>surest</th><th>least sure</th></tr>\n");
    for (uint32_t k = 0; k < MIN(readings->neural->class_count, MOST_CLASSES); k++)
        draw_extremes(readings, k, out);
    text_puts(out, "</table></div>\n");
}

static bool draw_network(const Page *page, Predicate predicate, const Neural *neural, Text *out)
{
    bool validated =
        examples_exist(engine_program(page->engine), predicate, SPLIT_VALID, LABEL_POSITIVE);
    Split split = validated ? SPLIT_VALID : SPLIT_TRAIN;
    Readings readings = {.page = page, .neural = neural};
    if (!collect_labels(&readings, predicate, split))
        return false;
    if (readings.labels.count == 0)
        collect_inputs(&readings);
    if (!read_inputs(&readings))
        return false;
    text_puts(out, "<h3>");
    html_predicate(out, page->symbols, predicate);
    text_puts(out, "</h3>\n");
    if (readings.labels.count > 0)
        draw_labelled(&readings, split, out);
    else
        draw_unlabelled(&readings, out);
    return true;
}

bool draw_networks(const Page *page, Text *out)
{
    const bool *beneath = page_beneath(page);
    for (Predicate p = 0, count = engine_dependencies(page->engine)->count; p < count; p++) {
        const Neural *neural = program_definition(engine_program(page->engine), p)->neural;
        if (beneath[p] && neural && !draw_network(page, p, neural, out))
            return false;
    }
    return true;
}
