/* The statements `show templates` and `show holes`. */
#include "base/sort.h"
#include "learn/holes.h"
#include "learn/survey.h"
#include "parser/print.h"
#include "shell/json.h"
#include "shell/statements.h"

#include <math.h>

enum { CANDIDATES_LISTED = 12, RUNNERS_UP = 3, BAR_WIDTH = 20 };

static double fillings_of(const Template *template)
{
    double product = 1;
    for (uint32_t h = 0; h < template->clause->hole_count; h++)
        product *= template->domains[h].count;
    return product;
}

static size_t weights_of(const Template *template)
{
    size_t sum = 0;
    for (uint32_t h = 0; h < template->clause->hole_count; h++)
        sum += template->domains[h].count > 1 ? template->domains[h].count : 0;
    return sum;
}

static const char *hole_name(Session *session, const Template *template, uint32_t hole)
{
    return text_format(session->scratch, "?%s",
                       value_text(session->context->symbols, template->clause->holes[hole].name));
}

static void json_template(Session *session, Text *out, const Template *template)
{
    const Symbols *symbols = session->context->symbols;
    Text clause = {.arena = session->scratch};
    print_clause(&clause, symbols, template->clause);
    json_open(out, '{');
    json_key(out, "template");
    json_string(out, text_string(&clause));
    json_key(out, "holes");
    json_open(out, '{');
    for (uint32_t h = 0; h < template->clause->hole_count; h++) {
        json_key(out, hole_name(session, template, h));
        json_open(out, '[');
        for (uint32_t c = 0; c < template->domains[h].count; c++)
            json_string(out, candidate_label(session->scratch, symbols,
                                             &template->domains[h].candidates[c]));
        json_close(out, ']');
    }
    json_close(out, '}');
    json_key(out, "fillings");
    json_number(out, fillings_of(template));
    json_key(out, "weights");
    json_number(out, (double)weights_of(template));
    json_close(out, '}');
}

static void print_template(Session *session, Text *out, const Template *template)
{
    const Symbols *symbols = session->context->symbols;
    print_clause(out, symbols, template->clause);
    text_putc(out, '\n');
    for (uint32_t h = 0; h < template->clause->hole_count; h++) {
        const Domain *domain = &template->domains[h];
        text_printf(out, "    %s:", hole_name(session, template, h));
        for (uint32_t c = 0; c < domain->count && c < CANDIDATES_LISTED; c++)
            text_printf(out, "%s %s", c > 0 ? "," : "",
                        candidate_label(session->scratch, symbols, &domain->candidates[c]));
        if (domain->count > CANDIDATES_LISTED)
            text_printf(out, ", and %u more", domain->count - CANDIDATES_LISTED);
        text_puts(out, domain->count == 0 ? " no candidate\n" : "\n");
    }
    double fillings = fillings_of(template);
    text_printf(out, "    %.15g %s, searched through %zu weights\n", fillings,
                fillings == 1 ? "filling" : "fillings", weights_of(template));
}

bool run_show_templates(Session *session, const Statement *statement)
{
    Templates templates = templates_survey(session->engine, session->scratch);
    Text out = {.arena = session->scratch};
    bool json = session->format == FORMAT_JSON;
    if (json) {
        json_open(&out, '{');
        json_key(&out, "templates");
        json_open(&out, '[');
    }
    for (size_t i = 0; i < templates.count; i++) {
        bool wanted = statement->predicates.count == 0;
        for (size_t j = 0; j < statement->predicates.count; j++)
            wanted |= statement->predicates.items[j].predicate ==
                      templates.items[i].clause->head.predicate;
        if (wanted)
            (json ? json_template : print_template)(session, &out, &templates.items[i]);
    }
    if (json) {
        json_close(&out, ']');
        json_end(&out);
    }
    return session_print(session, &out);
}

static void json_hole(Text *out, const HoleWeights *hole)
{
    json_open(out, '{');
    json_key(out, "template");
    json_string(out, hole->shape);
    json_key(out, "hole");
    json_string(out, hole->name);
    json_key(out, "weights");
    json_open(out, '{');
    for (uint32_t c = 0; c < hole->count; c++) {
        json_key(out, hole->candidates[c]);
        json_number(out, hole->weights[c]);
    }
    json_close(out, '}');
    json_close(out, '}');
}

static void print_hole(Text *out, const HoleWeights *hole)
{
    const uint32_t *order = sort_descending(out->arena, hole->weights, hole->count);
    double full = hole->count > 0 ? fmax(1, hole->weights[order[0]]) : 1;
    for (uint32_t i = 0; i < hole->count && i <= RUNNERS_UP; i++) {
        double weight = hole->weights[order[i]];
        text_printf(out, "    %-4s ", i == 0 ? hole->name : "");
        for (int cell = 0; cell < BAR_WIDTH; cell++)
            text_putc(out, cell + 0.5 < BAR_WIDTH * weight / full ? '#' : '.');
        text_printf(out, " %.2f %s\n", weight, hole->candidates[order[i]]);
    }
}

bool run_show_holes(Session *session, const Statement *statement)
{
    Predicate target =
        statement->predicates.count > 0 ? statement->predicates.items[0].predicate : NO_PREDICATE;
    const Model *model = model_of(session->program, target);
    if (!model) {
        report_error(session->context, statement->where,
                     "nothing has been learned yet, so no hole has weights");
        return report_hint(session->context, "`show templates.` lists the candidates");
    }
    Text out = {.arena = session->scratch};
    if (session->format == FORMAT_JSON) {
        json_open(&out, '{');
        json_key(&out, "holes");
        json_open(&out, '[');
        for (size_t i = 0; i < model->holes.count; i++)
            json_hole(&out, &model->holes.items[i]);
        json_close(&out, ']');
        json_end(&out);
        return session_print(session, &out);
    }
    for (size_t i = 0; i < model->holes.count; i++) {
        const HoleWeights *hole = &model->holes.items[i];
        if (i == 0 || hole->shape != hole[-1].shape)
            text_printf(&out, "%s\n", hole->shape);
        print_hole(&out, hole);
    }
    if (model->holes.count == 0)
        report_note(session->context, NOWHERE,
                    "the last model had no hole with a choice of candidates");
    return session_print(session, &out);
}
