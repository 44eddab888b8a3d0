#include "eval/dependencies.h"

#include "parser/clause.h"

typedef struct Collector {
    Arena *arena;
    Sparse *uses;
    Predicate user;
    Predicate *last_user; /* for each predicate, plus 1, so that an edge is added once */
} Collector;

static void collect(void *data, Atom *atom, const Literal *holder)
{
    Collector *collector = data;
    (void)holder;
    if (atom->predicate == NO_PREDICATE ||
        collector->last_user[atom->predicate] == collector->user + 1)
        return;
    collector->last_user[atom->predicate] = collector->user + 1;
    sparse_add(collector->arena, collector->uses, atom->predicate);
}

Dependencies *dependencies_new(Arena *arena, const Program *program)
{
    Dependencies *graph = NEW(arena, Dependencies);
    uint32_t count = graph->count = (uint32_t)predicate_count(program_context(program)->symbols);
    graph->rules_stamp = program_globals(program)->rules_stamp;
    graph->scored = NEW_ARRAY(arena, bool, count);
    graph->neural = NEW_ARRAY(arena, bool, count);

    Collector collector = {arena, &graph->uses, 0, NEW_ARRAY(arena, Predicate, count)};
    for (Predicate predicate = 0; predicate < count; predicate++) {
        const Definition *definition = program_definition(program, predicate);
        bool scored = definition->semantics || definition->neural;
        collector.user = predicate;
        for (size_t i = 0; i < definition->rules.count; i++) {
            const Clause *rule = definition->rules.items[i];
            scored |= rule->weight.kind != WEIGHT_NONE || rule->connective;
            body_visit_atoms(&rule->body, collect, &collector);
        }
        sparse_end_row(arena, &graph->uses);
        graph->scored[predicate] = scored;
        graph->neural[predicate] = definition->neural != NULL;
    }
    graph->users = sparse_transpose(arena, &graph->uses, count);
    graph->components = sparse_components(arena, &graph->uses);
    sparse_reach(arena, &graph->users, graph->scored);
    sparse_reach(arena, &graph->users, graph->neural);
    return graph;
}

bool dependencies_scored(const Dependencies *dependencies, Predicate predicate)
{
    return predicate < dependencies->count && dependencies->scored[predicate];
}

typedef struct Survey {
    const Dependencies *dependencies;
    bool scored;
    bool *marks; /* or NULL */
} Survey;

static void survey_atom(void *data, Atom *atom, const Literal *holder)
{
    Survey *survey = data;
    (void)holder;
    survey->scored |= dependencies_scored(survey->dependencies, atom->predicate);
    if (survey->marks && atom->predicate < survey->dependencies->count)
        survey->marks[atom->predicate] = true;
}

bool dependencies_body_scored(const Dependencies *dependencies, const Body *body)
{
    Survey survey = {.dependencies = dependencies};
    body_visit_atoms(body, survey_atom, &survey);
    return survey.scored;
}

bool *dependencies_of_body(Arena *arena, const Dependencies *dependencies, const Body *body)
{
    Survey survey = {dependencies, false, NEW_ARRAY(arena, bool, dependencies->count)};
    body_visit_atoms(body, survey_atom, &survey);
    sparse_reach(arena, &dependencies->uses, survey.marks);
    return survey.marks;
}

const Semantics *semantics_of(const Program *program, const Dependencies *dependencies,
                              Predicate predicate)
{
    static const Semantics standard = {.kind = SEMANTICS_MAX_PRODUCT};
    static const Semantics for_networks = {.kind = SEMANTICS_PROBABILITY};
    const Semantics *named = program_definition(program, predicate)->semantics;
    const Semantics *general = program_globals(program)->default_semantics;
    if (named || general)
        return named ? named : general;
    bool neural = predicate < dependencies->count && dependencies->neural[predicate];
    return neural ? &for_networks : &standard;
}
