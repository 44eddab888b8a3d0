#include "learn/model_text.h"

#include "eval/datalog/foreign.h"
#include "io/file.h"
#include "learn/network/store.h"

#include "parser/clause.h"
#include "parser/print.h"

#include <string.h>

#define MODEL_HEADER "% dlp model 1\n"

typedef struct Writer {
    const Program *program;
    const Symbols *symbols;
    const Dependencies *dependencies;
    Arena *arena;
    Predicates needed;
    Map new_names; /* of invented predicates */
    Text rules, declarations;
    Vec(const LearnedRule *) counts;
    Map count_places; /* from the hash of a clause */
    Vec(Clauses) choices;
    Map choice_places; /* from the number of a choice */
    Map functions;     /* the names of those declared so far */
    Vec(Semantics) semantics;
    Map semantics_places; /* from the address of the program's own */
} Writer;

void print_learned_rule(Text *out, const Symbols *symbols, const Clause *clause,
                        const LearnedRule *counts)
{
    print_clause(out, symbols, clause);
    if (counts && counts->right != UNCOUNTED)
        text_printf(out, "  %% right %zu, wrong %zu", counts->right, counts->wrong);
    text_putc(out, '\n');
}

static void index_counts(Writer *writer, const Model *model)
{
    for (size_t i = 0; i < model->rules.count; i++) {
        const LearnedRule *rule = &model->rules.items[i];
        *map_at(writer->arena, &writer->count_places, clause_hash(rule->clause)) =
            (uint32_t)writer->counts.count;
        vec_push(writer->arena, &writer->counts, rule);
    }
}

static void find_needed(Writer *writer)
{
    const Globals *globals = program_globals(writer->program);
    uint32_t count = writer->dependencies->count;
    bool *marks = NEW_ARRAY(writer->arena, bool, count), learned = false;
    for (size_t i = 0; i < globals->declarations.count; i++) {
        if (globals->declarations.items[i].kind != DECLARED_MODEL)
            continue;
        const Model *model = globals->declarations.items[i].payload;
        learned = true;
        index_counts(writer, model);
        for (size_t j = 0; j < model->targets.count; j++)
            if (model->targets.items[j] < count)
                marks[model->targets.items[j]] = true;
    }
    sparse_reach(writer->arena, &writer->dependencies->uses, marks);
    for (Predicate p = 0; p < count; p++)
        if (marks[p] || (!learned && !predicate_is_hidden(writer->symbols, p)))
            vec_push(writer->arena, &writer->needed, p);
}

/* The target that a predicate with templates was invented for, or NO_PREDICATE. */
static Predicate inventor_of(const Definition *definition, Predicate predicate)
{
    Predicate target = NO_PREDICATE;
    for (size_t i = 0; i < definition->rules.count; i++) {
        const Clause *rule = definition->rules.items[i];
        if (!rule->learned || rule->learned_for == predicate)
            return NO_PREDICATE;
        target = rule->learned_for;
    }
    return definition->facts.count == 0 ? target : NO_PREDICATE;
}

/* The user's `step`, invented for `even`, is saved as `even_step`, so that it cannot merge with a
 * `step` of the program that includes the model. */
static void rename_invented(Writer *writer, Symbols *symbols)
{
    for (size_t i = 0; i < writer->needed.count; i++) {
        Predicate own = writer->needed.items[i];
        Predicate target = inventor_of(program_definition(writer->program, own), own);
        if (target == NO_PREDICATE)
            continue;
        const char *name = value_text(symbols, predicate_name(symbols, own));
        const char *prefix =
            text_format(writer->arena, "%s_", value_text(symbols, predicate_name(symbols, target)));
        if (strncmp(name, prefix, strlen(prefix)) == 0)
            continue;
        Predicate renamed;
        do {
            name = text_format(writer->arena, "%s%s", prefix, name);
            renamed = predicate_of(symbols, value_of_string(symbols, name),
                                   predicate_arity(symbols, own));
        } while (program_definition(writer->program, renamed)->declared);
        *map_at(writer->arena, &writer->new_names, own) = renamed;
    }
}

static Predicate saved_name(const Writer *writer, Predicate predicate)
{
    Predicate renamed = map_get(&writer->new_names, predicate);
    return renamed == NO_PREDICATE ? predicate : renamed;
}

static void rename_atom(void *writer, Atom *atom, const Literal *holder)
{
    (void)holder;
    atom->predicate = saved_name(writer, atom->predicate);
}

static const Clause *as_saved(Writer *writer, const Clause *rule)
{
    if (writer->new_names.count == 0)
        return rule;
    Clause *copy = clause_copy(writer->arena, rule);
    rename_atom(writer, &copy->head, NULL);
    body_visit_atoms(&copy->body, rename_atom, writer);
    return copy;
}

/* A fact is data, unless its weight was learned. */
static bool is_part_of_model(const Clause *clause)
{
    return clause->body.count > 0 || clause->learned || clause->weight.kind == WEIGHT_FITTED;
}

static void gather_choices(Writer *writer)
{
    for (Predicate p = 0; p < writer->dependencies->count; p++) {
        const Clauses *rules = &program_definition(writer->program, p)->rules;
        for (size_t i = 0; i < rules->count; i++) {
            if (!rules->items[i]->choice)
                continue;
            uint32_t *place =
                map_at(writer->arena, &writer->choice_places, rules->items[i]->choice);
            if (*place == NONE) {
                *place = (uint32_t)writer->choices.count;
                vec_push(writer->arena, &writer->choices, (Clauses){0});
            }
            vec_push(writer->arena, &writer->choices.items[*place],
                     as_saved(writer, rules->items[i]));
        }
    }
}

static void declare_function(void *data, Term *term)
{
    Writer *writer = data;
    const Foreign *foreign = term->kind == TERM_CALL ? foreign_find(writer->program, term) : NULL;
    uint32_t *seen = foreign ? map_at(writer->arena, &writer->functions, (uintptr_t)foreign) : NULL;
    if (seen && *seen == NONE) {
        *seen = 1;
        print_foreign(&writer->declarations, writer->symbols, foreign);
        text_putc(&writer->declarations, '\n');
    }
}

static void write_rule(Writer *writer, const Clause *rule)
{
    clause_visit_terms(rule, declare_function, writer);
    if (!rule->choice) {
        uint32_t place = rule->learned ? map_get(&writer->count_places, clause_hash(rule)) : NONE;
        print_learned_rule(&writer->rules, writer->symbols, as_saved(writer, rule),
                           place < writer->counts.count ? writer->counts.items[place] : NULL);
        return;
    }
    Clauses *choice = &writer->choices.items[map_get(&writer->choice_places, rule->choice)];
    if (choice->count > 0) {
        print_choice(&writer->rules, writer->symbols, choice->items, choice->count);
        text_putc(&writer->rules, '\n');
    }
    choice->count = 0;
}

/* Even a default is spelled out, since the including program may have another. */
static void name_semantics(Writer *writer, Predicate predicate)
{
    const Semantics *own = semantics_of(writer->program, writer->dependencies, predicate);
    uint32_t *place = map_at(writer->arena, &writer->semantics_places, (uintptr_t)own);
    if (*place == NONE) {
        Semantics copy = *own;
        copy.named = RAW_ARRAY(writer->arena, Predicate, writer->needed.count);
        copy.count = 0;
        *place = (uint32_t)writer->semantics.count;
        vec_push(writer->arena, &writer->semantics, copy);
    }
    Semantics *semantics = &writer->semantics.items[*place];
    semantics->named[semantics->count++] = saved_name(writer, predicate);
}

static void write_predicate(Writer *writer, Predicate predicate)
{
    const Definition *definition = program_definition(writer->program, predicate);
    bool written = false;
    for (size_t i = 0; i < definition->rules.count; i++) {
        if (is_part_of_model(definition->rules.items[i])) {
            write_rule(writer, definition->rules.items[i]);
            written = true;
        }
    }
    if (definition->semantics || (written && writer->dependencies->scored[predicate]))
        name_semantics(writer, predicate);
}

bool model_save(Engine *engine, const char *path, Location where, Arena *scratch)
{
    Context *context = program_context(engine_program(engine));
    Writer writer = {.program = engine_program(engine),
                     .symbols = context->symbols,
                     .dependencies = engine_dependencies(engine),
                     .arena = scratch,
                     .rules.arena = scratch,
                     .declarations.arena = scratch};
    OutputFile *file = file_create(context, scratch, path, where);
    text_puts(&writer.declarations, MODEL_HEADER);
    find_needed(&writer);
    if (!file || !networks_save(writer.program, &writer.needed, path, where, &writer.declarations))
        return false;
    rename_invented(&writer, context->symbols);
    gather_choices(&writer);
    for (size_t i = 0; i < writer.needed.count; i++)
        write_predicate(&writer, writer.needed.items[i]);
    for (size_t i = 0; i < writer.semantics.count; i++) {
        print_semantics(&writer.declarations, writer.symbols, &writer.semantics.items[i]);
        text_putc(&writer.declarations, '\n');
    }
    file_write(file, writer.declarations.bytes, writer.declarations.length);
    file_write(file, text_string(&writer.rules), writer.rules.length);
    return file_commit(file);
}
