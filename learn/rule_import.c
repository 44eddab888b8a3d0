#include "learn/rule_import.h"

#include "base/unicode.h"
#include "io/number.h"
#include "parser/clause.h"

#include <math.h>
#include <string.h>

enum { MOST_ATOMS = 16, MOST_FIELDS = 8 };

/* An atom as it is spelled. */
typedef struct Triple {
    Span relation, args[2];
} Triple;

typedef struct Line {
    bool amie;
    Triple atoms[MOST_ATOMS]; /* the head first */
    size_t count;
    double confidence, right, wrong;
} Line;

typedef struct Importer {
    Context *context;
    const Program *program;
    Model *model;
    Text buffer;
    Location where;
    Span variables[2 * MOST_ATOMS]; /* of the current rule */
    uint32_t variable_count;
    Map heads;
    size_t unsafe;
    bool distinct;
} Importer;

static Span span_between(const char *start, const char *end)
{
    while (start < end && *start == ' ')
        start++;
    while (end > start && end[-1] == ' ')
        end--;
    return (Span){start, (size_t)(end - start)};
}

/* Takes what stands before a mark off the front of `rest`, with the mark; or else all of it. */
static Span take_until(Span *rest, const char *mark)
{
    const char *end = rest->bytes + rest->length;
    const char *found = memmem(rest->bytes, rest->length, mark, strlen(mark));
    Span taken = span_between(rest->bytes, found ? found : end);
    *rest = span_between(found ? found + strlen(mark) : end, end);
    return taken;
}

static bool span_has(Span span, const char *mark)
{
    return memmem(span.bytes, span.length, mark, strlen(mark)) != NULL;
}

static bool spans_equal(Span a, Span b)
{
    return a.length == b.length && memcmp(a.bytes, b.bytes, a.length) == 0;
}

/* NAN if it is none. Java writes the comma of its locale. */
static double read_figure(Span field)
{
    Number number;
    bool read = span_has(field, ",") ? number_continental(field.bytes, field.length, &number)
                                     : number_loose(field.bytes, field.length, &number);
    return read ? number.real : NAN;
}

static bool is_capital(char byte)
{
    return byte >= 'A' && byte <= 'Z';
}

/* r(a,b, without its last bracket. A name may hold commas, so a variable decides where to split. */
static bool read_call(Span text, Triple *triple)
{
    triple->relation = take_until(&text, "(");
    const char *end = text.bytes + text.length;
    bool ends_in_variable = text.length > 2 && end[-2] == ',' && is_capital(end[-1]);
    const char *comma = ends_in_variable ? end - 2 : memchr(text.bytes, ',', text.length);
    if (!comma)
        return false;
    triple->args[0] = span_between(text.bytes, comma);
    triple->args[1] = span_between(comma + 1, end);
    for (int i = 0; i < 2; i++)
        if (spans_equal(triple->args[i], (Span){ANYBURL_SELF, strlen(ANYBURL_SELF)}))
            triple->args[i] = triple->args[!i];
    return triple->relation.length > 0 && triple->args[0].length > 0 && triple->args[1].length > 0;
}

static bool read_calls(Span text, Line *line)
{
    if (text.length > 0 && text.bytes[--text.length] != ')')
        return false;
    while (text.length > 0)
        if (line->count == MOST_ATOMS ||
            !read_call(take_until(&text, "), "), &line->atoms[line->count++]))
            return false;
    return true;
}

static bool read_anyburl(const Span *fields, Line *line)
{
    Span rule = fields[3];
    double predicted = read_figure(fields[0]);
    line->right = read_figure(fields[1]);
    line->wrong = predicted - line->right;
    line->confidence = read_figure(fields[2]);
    return span_has(rule, " <=") && read_calls(take_until(&rule, " <="), line) &&
           line->count == 1 && read_calls(rule, line) && line->right >= 0 && line->wrong >= 0;
}

/* Two spaces part the words, unless there are none such: then a name holds no space. */
static bool read_triples(Span text, Line *line)
{
    const char *gap = span_has(text, "  ") ? "  " : " ";
    while (text.length > 0) {
        if (line->count == MOST_ATOMS)
            return false;
        Triple *triple = &line->atoms[line->count++];
        triple->args[0] = take_until(&text, gap);
        triple->relation = take_until(&text, gap);
        triple->args[1] = take_until(&text, gap);
        if (triple->args[1].length == 0)
            return false;
    }
    return true;
}

/* After the rule: head coverage, confidence, PCA confidence, support, and the size of the body. */
static bool read_amie(const Span *fields, Line *line)
{
    Span head = fields[0], body = take_until(&head, "=>");
    double partial = read_figure(fields[3]);
    line->amie = true;
    line->confidence = partial >= 0 ? partial : read_figure(fields[2]);
    line->right = fmax(read_figure(fields[4]), 0);
    line->wrong = fmax(read_figure(fields[5]) - line->right, 0);
    return read_triples(head, line) && line->count == 1 && read_triples(body, line);
}

static Value symbol_of(Importer *importer, Span name)
{
    const char *text = unicode_compose(&importer->buffer, name.bytes, &name.length);
    return value_of_text(importer->context->symbols, text, name.length);
}

static Span without_brackets(Span name)
{
    bool bracketed = name.length > 2 && name.bytes[0] == '<' && name.bytes[name.length - 1] == '>';
    return bracketed ? (Span){name.bytes + 1, name.length - 2} : name;
}

/* Names are typed as `load triples` types them. */
static Term read_term(Importer *importer, Span name, bool amie, bool bare)
{
    if (amie ? name.bytes[0] == '?' : name.length == 1 && is_capital(name.bytes[0])) {
        uint32_t variable = 0;
        while (variable < importer->variable_count &&
               !spans_equal(importer->variables[variable], name))
            variable++;
        importer->variables[variable] = name;
        importer->variable_count = MAX(importer->variable_count, variable + 1);
        return term_variable(variable);
    }
    Number number;
    if (number_printed(name.bytes, name.length, &number))
        return term_constant(number_value(importer->context->symbols, &number));
    return term_constant(symbol_of(importer, bare ? without_brackets(name) : name));
}

/* Names keep their <brackets> where the relation's facts were loaded with them. */
static Atom read_atom(Importer *importer, const Triple *triple, bool amie)
{
    Symbols *symbols = importer->context->symbols;
    Predicate predicate = predicate_find(symbols, symbol_of(importer, triple->relation), 2);
    Span name = without_brackets(triple->relation);
    bool bare =
        name.length < triple->relation.length &&
        (predicate == NO_PREDICATE || !program_definition(importer->program, predicate)->declared);
    predicate = predicate_of(symbols, symbol_of(importer, bare ? name : triple->relation), 2);
    Term args[2];
    for (int i = 0; i < 2; i++)
        args[i] = read_term(importer, triple->args[i], amie, bare);
    Atom atom = atom_new(importer->model->arena, predicate, args, 2);
    atom.where = importer->where;
    return atom;
}

static void add_rule(Importer *importer, const Line *line, Arena *scratch)
{
    Model *model = importer->model;
    Atom atoms[MOST_ATOMS] = {0};
    importer->variable_count = 0;
    for (size_t i = 0; i < line->count; i++)
        atoms[i] = read_atom(importer, &line->atoms[i], line->amie);
    Clause *clause = clause_new(model->arena, atoms[0], importer->variable_count);
    for (size_t i = 1; i < line->count; i++)
        clause_add_literal(model->arena, clause, literal_of_atom(atoms[i], false));
    if (line->count == 1 || !clause_is_safe(scratch, clause)) {
        importer->unsafe++;
        return;
    }
    clause_tidy(model->arena, clause);
    clause->weight = (Weight){WEIGHT_FIXED, line->confidence};
    clause->where = importer->where;
    Predicate head = clause->head.predicate;
    model_add_rule(model, clause, head, (size_t)line->right, (size_t)line->wrong);
    importer->distinct |= !line->amie;
    if (map_get(&importer->heads, head) == NONE)
        vec_push(model->arena, &model->targets, head);
    *map_at(scratch, &importer->heads, head) = 0;
}

/* AMIE's output holds messages besides rules. A line of AnyBURL's has a figure and a tab first. */
static bool read_line(Importer *importer, Span text, Arena *scratch)
{
    Span fields[MOST_FIELDS];
    for (int i = 0; i < MOST_FIELDS; i++)
        fields[i] = take_until(&text, "\t");
    bool amie = span_has(fields[0], "=>");
    if (!amie && (isnan(read_figure(fields[0])) || fields[1].length == 0))
        return true;
    Line line = {0};
    if (!(amie ? read_amie : read_anyburl)(fields, &line) || line.right + line.wrong > 1e18) {
        report_error(importer->context, importer->where, "this is not a rule as %s writes them",
                     amie ? "AMIE" : "AnyBURL");
        return report_hint(importer->context, "such as: %s",
                           amie ? "?b  child  ?a  => ?a  parent  ?b TAB 0.5 TAB 0.75 TAB 0.8"
                                : "20 TAB 15 TAB 0.75 TAB parent(X,Y) <= child(Y,X)");
    }
    if (!(line.confidence >= 0 && line.confidence <= 1))
        return report_error(importer->context, importer->where,
                            "this rule has no confidence from 0 to 1");
    add_rule(importer, &line, scratch);
    return true;
}

bool rules_import(const Program *program, const Source *source, SemanticsKind kind, Arena *scratch,
                  Model *model)
{
    Context *context = program_context(program);
    Importer importer = {context, program, model, .buffer.arena = scratch};
    Span rest = {source->text, source->length};
    for (size_t lines = 1; rest.length > 0; lines++) {
        importer.where = (Location){source, (size_t)(rest.bytes - source->text)};
        if (!read_line(&importer, take_until(&rest, "\n"), scratch) ||
            (lines % 4096 == 0 && !context_proceed(context, importer.where)))
            return false;
    }
    if (importer.unsafe > 0)
        model_remark(model, "left out %zu %s whose body does not bind the head's variables",
                     importer.unsafe, importer.unsafe == 1 ? "rule" : "rules");
    Semantics semantics = {.kind = kind,
                           .steps = 1,
                           .distinct = importer.distinct,
                           .named = model->targets.items,
                           .count = (uint32_t)model->targets.count,
                           .where = {source, 0}};
    if (semantics.count > 0)
        vec_push(model->arena, &model->semantics, semantics);
    return true;
}
