/* A rule's counts are those that its model holds. Where there are none, as for a rule that was
 * included or has lost a literal, they are taken as learning takes them: over the entities that
 * have a fact of the head. */
#include "learn/rule_export.h"

#include "eval/matrix/walk.h"
#include "io/file.h"
#include "io/number.h"
#include "learn/rule_import.h"
#include "parser/clause.h"

#include <string.h>

typedef struct Counts {
    size_t right, wrong;
    bool known;
} Counts;

typedef struct Exporter {
    Engine *engine;
    const Program *program;
    Context *context;
    Arena *arena;
    Graph *graph;
    Walker *walker;
    OutputFile *file;
    size_t written, unfit;
} Exporter;

/* The rules of one predicate, each once. */
typedef struct Sheet {
    Arena *arena;
    Predicate predicate;
    PathRules rules;
    Vec(const char *) texts;
    Vec(Counts) counts;
    Map places; /* from the hash of a text */
} Sheet;

static void add_constant(void *graph, Term *term)
{
    if (term->kind == TERM_CONSTANT)
        graph_add_entity(graph, term->value);
}

static bool build_graph(Exporter *exporter)
{
    const Dependencies *dependencies = engine_dependencies(exporter->engine);
    exporter->graph = graph_new(exporter->arena);
    for (Predicate p = 0; p < dependencies->count; p++) {
        const Definition *definition = program_definition(exporter->program, p);
        Rows rows = definition->facts;
        if (predicate_arity(exporter->context->symbols, p) != 2)
            continue;
        bool derived = definition->rules.count > 0 && !dependencies->scored[p] &&
                       sparse_row(&dependencies->users, p).count > 0;
        if (derived && !engine_relation(exporter->engine, p, exporter->arena, &rows))
            return false;
        graph_add_relation(exporter->graph, p, &rows);
        for (size_t i = 0; i < definition->rules.count; i++)
            clause_visit_terms(definition->rules.items[i], add_constant, exporter->graph);
    }
    graph_finish(exporter->graph);
    exporter->walker = walker_new(exporter->arena, exporter->graph, true);
    return true;
}

/* False for a name that would read back as something else. */
static bool write_name(Text *out, const Symbols *symbols, Value value, const char *forbidden)
{
    if (value_kind(symbols, value) != VALUE_SYMBOL) {
        number_write(out, symbols, value);
        return true;
    }
    const char *text = value_text(symbols, value);
    size_t length = value_length(symbols, value);
    text_append(out, text, length);
    return length > 0 && strcspn(text, forbidden) == length && !strstr(text, "), ") &&
           !strstr(text, " <=");
}

/* An argument: a variable's letter, or else an entity. */
typedef struct Place {
    char letter;
    Entity entity;
} Place;

static bool write_place(const Exporter *exporter, Text *out, Place place)
{
    size_t start = out->length;
    if (place.letter)
        text_putc(out, place.letter);
    else if (place.entity == ENTITY_SELF)
        text_puts(out, ANYBURL_SELF);
    else
        return write_name(out, exporter->context->symbols,
                          exporter->graph->values.items[place.entity], "\t\r\n") &&
               !(out->length == start + 1 && out->bytes[start] >= 'A' && out->bytes[start] <= 'Z');
    return true;
}

static bool write_atom(const Exporter *exporter, Text *out, Place from, Hop hop, Place to)
{
    const Symbols *symbols = exporter->context->symbols;
    bool fits = write_name(out, symbols, predicate_name(symbols, hop_predicate(hop)), "\t\r\n(");
    text_putc(out, '(');
    fits &= write_place(exporter, out, hop_direction(hop) == FORWARDS ? from : to);
    text_putc(out, ',');
    fits &= write_place(exporter, out, hop_direction(hop) == FORWARDS ? to : from);
    text_putc(out, ')');
    return fits;
}

/* NULL if the format cannot hold it. */
static const char *rule_text(const Exporter *exporter, const Sheet *sheet, const PathRule *rule)
{
    Text text = {.arena = sheet->arena};
    Place from = {rule->side ? 'Y' : 'X', NONE};
    Place other = rule->anchored ? (Place){0, rule->anchor} : (Place){'Y', NONE};
    bool fits = write_atom(exporter, &text, from, hop_of(sheet->predicate, rule->side), other);
    for (uint32_t i = 0; i < rule->length; i++) {
        Place to = {(char)('A' + i), NONE};
        if (i + 1 == rule->length && !(rule->anchored && rule->end == ENTITY_ANY))
            to = rule->anchored ? (Place){0, rule->end} : other;
        text_puts(&text, i == 0 ? " <= " : ", ");
        fits &= write_atom(exporter, &text, from, rule->hops[i], to);
        from = to;
    }
    bool returns = rule->anchored && rule->end == ENTITY_SELF && rule->length > 1;
    return fits && !returns ? text.bytes : NULL;
}

/* Returns its place, or NONE. Only with `adding` does it get one that it lacks. */
static uint32_t place_rule(const Exporter *exporter, Sheet *sheet, const Clause *clause,
                           bool adding)
{
    PathRule rule;
    if (!path_rule_read(clause, exporter->graph, &rule, NULL))
        return NONE;
    bool guarded = !rule.anchored && (rule.lacks[0] != NONE || rule.lacks[1] != NONE);
    if (!adding && (guarded || (rule.anchored && (rule.anchor == NONE || rule.end == NONE))))
        return NONE;
    if (guarded)
        rule.lacks[0] = rule.lacks[1] = NONE;
    const char *text = rule_text(exporter, sheet, &rule);
    if (!text)
        return NONE;
    uint32_t *place = map_at(sheet->arena, &sheet->places, hash_bytes(text, strlen(text)));
    if (*place == NONE && adding) {
        *place = (uint32_t)sheet->rules.count;
        vec_push(sheet->arena, &sheet->rules, rule);
        vec_push(sheet->arena, &sheet->texts, text);
        vec_push(sheet->arena, &sheet->counts, (Counts){0});
    }
    return *place;
}

static void take_model_counts(const Exporter *exporter, Sheet *sheet)
{
    const Model *model = model_of(exporter->program, sheet->predicate);
    for (size_t i = 0; model && i < model->rules.count; i++) {
        const LearnedRule *rule = &model->rules.items[i];
        uint32_t place =
            rule->target == sheet->predicate && rule->clause->head.predicate == sheet->predicate
                ? place_rule(exporter, sheet, rule->clause, false)
                : NONE;
        if (place != NONE)
            sheet->counts.items[place] = (Counts){rule->right, rule->wrong, true};
    }
}

static bool count_the_rest(Exporter *exporter, Sheet *sheet)
{
    PathRules rules = {0};
    Indices places = {0};
    for (uint32_t i = 0; i < sheet->rules.count; i++) {
        if (!sheet->counts.items[i].known) {
            vec_push(sheet->arena, &rules, sheet->rules.items[i]);
            vec_push(sheet->arena, &places, i);
        }
    }
    const RuleIndex *index = rule_index_new(sheet->arena, rules.items, rules.count, FORWARDS);
    Hop hop = hop_of(sheet->predicate, FORWARDS);
    SparseRow sources = graph_domain(exporter->graph, hop);
    for (uint32_t i = 0; i < sources.count && rules.count > 0; i++) {
        SparseRow facts = graph_ends(exporter->graph, sources.columns[i], hop);
        if (!context_proceed(exporter->context, NOWHERE))
            return false;
        walk(exporter->walker, index, sources.columns[i]);
        for (size_t j = 0; j < exporter->walker->hits.count; j++) {
            const Hit *hit = &exporter->walker->hits.items[j];
            SparseRow reached = hit_entities(exporter->walker, hit);
            Counts *counts = &sheet->counts.items[places.items[hit->rule]];
            for (uint32_t k = 0; k < reached.count; k++)
                ++*(entities_contain(facts, reached.columns[k]) ? &counts->right : &counts->wrong);
        }
    }
    return true;
}

/* A rule that is never right is there to count against a fact, which AnyBURL's cannot. */
static void write_sheet(Exporter *exporter, const Sheet *sheet)
{
    Text text = {.arena = sheet->arena};
    for (size_t i = 0; i < sheet->rules.count; i++) {
        Counts counts = sheet->counts.items[i];
        if (counts.right == 0)
            continue;
        text_printf(&text, "%zu\t%zu\t", counts.right + counts.wrong, counts.right);
        text_real(&text, (double)counts.right / (double)(counts.right + counts.wrong));
        text_printf(&text, "\t%s\n", sheet->texts.items[i]);
        exporter->written++;
    }
    file_write(exporter->file, text_string(&text), text.length);
}

static bool export_predicate(Exporter *exporter, Predicate predicate)
{
    const Clauses *rules = &program_definition(exporter->program, predicate)->rules;
    Sheet sheet = {.arena = arena_new(exporter->arena), .predicate = predicate};
    for (size_t i = 0; i < rules->count; i++)
        if (rules->items[i]->body.count > 0)
            exporter->unfit += place_rule(exporter, &sheet, rules->items[i], true) == NONE;
    if (sheet.rules.count > 0)
        take_model_counts(exporter, &sheet);
    bool counted = count_the_rest(exporter, &sheet);
    write_sheet(exporter, &sheet);
    arena_free(sheet.arena);
    return counted;
}

bool rules_export(Engine *engine, const char *path, Location where, Arena *scratch)
{
    const Program *program = engine_program(engine);
    Context *context = program_context(program);
    Exporter exporter = {engine, program, context, scratch,
                         .file = file_create(context, scratch, path, where)};
    if (!exporter.file || !build_graph(&exporter))
        return false;
    for (Predicate p = 0; p < engine_dependencies(engine)->count; p++)
        if (!export_predicate(&exporter, p))
            return false;
    if (exporter.written == 0) {
        report_error(context, where, "there is no rule that AnyBURL's format can hold");
        return report_hint(context, "it holds paths through binary relations that lead to a fact");
    }
    if (exporter.unfit > 0)
        report_warning(context, where, "left out %zu %s that AnyBURL's format cannot hold",
                       exporter.unfit, exporter.unfit == 1 ? "rule" : "rules");
    return file_commit(exporter.file);
}
