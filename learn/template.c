#include "learn/template.h"

#include "parser/clause.h"
#include "parser/print.h"

bool same_flat_term(const Term *a, const Term *b)
{
    return a->kind == b->kind && a->value == b->value;
}

static bool same_arguments(const Atom *a, const Atom *b)
{
    for (uint32_t i = 0; i < a->arity; i++)
        if (!same_flat_term(&a->args[i], &b->args[i]))
            return false;
    return true;
}

bool same_flat_atom(const Atom *a, const Atom *b)
{
    return a->predicate == b->predicate && same_arguments(a, b);
}

const char *candidate_label(Arena *arena, const Symbols *symbols, const Candidate *candidate)
{
    Text text = {.arena = arena};
    text_puts(&text, candidate->negated ? "not " : "");
    text_puts(&text, candidate->inverse ? "inverse " : "");
    print_value(&text, symbols, predicate_name(symbols, candidate->predicate));
    return text_string(&text);
}

Literal candidate_literal(Arena *arena, const Candidate *candidate, const Literal *literal)
{
    const Atom *hole = &literal->atom;
    Atom atom = atom_new(arena, candidate->predicate, hole->args, hole->arity);
    for (uint32_t i = 0; candidate->inverse && i < atom.arity; i++)
        atom.args[i] = hole->args[atom.arity - 1 - i];
    atom.where = hole->where;
    Literal filled =
        literal_of_atom(atom, (literal->kind == LITERAL_NEGATED) != candidate->negated);
    filled.where = literal->where;
    return filled;
}

static bool repeats_earlier(const Body *body, uint32_t index)
{
    const Literal *literal = &body->literals[index];
    for (uint32_t i = 0; i < index && literal_has_atom(literal); i++)
        if (body->literals[i].kind == literal->kind &&
            same_flat_atom(&body->literals[i].atom, &literal->atom))
            return true;
    return false;
}

Clause *template_fill(Arena *arena, const Template *template, const uint32_t *choices)
{
    Clause *rule = clause_copy(arena, template->clause);
    for (uint32_t i = 0; i < rule->body.count; i++) {
        Literal *literal = &rule->body.literals[i];
        if (literal_has_atom(literal) && literal->atom.hole) {
            uint32_t hole = literal->atom.hole - 1;
            *literal = candidate_literal(arena, &template->domains[hole].candidates[choices[hole]],
                                         literal);
        }
        if (literal_has_atom(literal) && same_flat_atom(&literal->atom, &rule->head))
            return NULL;
    }
    for (uint32_t i = rule->body.count; i-- > 0 && !rule->connective;)
        if (repeats_earlier(&rule->body, i))
            clause_remove_literal(rule, i);
    rule->holes = NULL;
    rule->hole_count = 0;
    rule->name = NULL;
    rule->origin = NULL;
    return clause_is_safe(arena, rule) ? rule : NULL;
}

double *template_report(Model *model, const Symbols *symbols, const Template *template,
                        uint32_t hole)
{
    const Domain *domain = &template->domains[hole];
    const Clause *clause = template->clause;
    Text shape = {.arena = model->arena};
    print_unweighted_clause(&shape, symbols, clause);
    HoleWeights report = {
        text_string(&shape),
        text_format(model->arena, "?%s", value_text(symbols, clause->holes[hole].name)),
        RAW_ARRAY(model->arena, const char *, domain->count),
        NEW_ARRAY(model->arena, double, domain->count), domain->count};
    for (uint32_t c = 0; c < domain->count; c++)
        report.candidates[c] = candidate_label(model->arena, symbols, &domain->candidates[c]);
    /* The holes of one rule share the very string of their shape. */
    for (uint32_t earlier = 0; earlier < hole; earlier++)
        if (template->domains[earlier].count > 1)
            report.shape = vec_last(&model->holes).shape;
    vec_push(model->arena, &model->holes, report);
    return report.weights;
}
