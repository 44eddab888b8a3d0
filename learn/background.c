#include "learn/background.h"

#include "learn/bias.h"
#include "parser/clause.h"

static void mark_atom(void *marks, Atom *atom, const Literal *holder)
{
    (void)holder;
    if (atom->predicate != NO_PREDICATE)
        ((bool *)marks)[atom->predicate] = true;
}

static void mark_named(const Clauses *clauses, bool *marks)
{
    for (size_t i = 0; i < clauses->count; i++) {
        const Clause *clause = clauses->items[i];
        body_visit_atoms(&clause->body, mark_atom, marks);
        for (uint32_t h = 0; h < clause->hole_count; h++)
            for (uint32_t c = 0; c < clause->holes[h].domain_count; c++)
                marks[clause->holes[h].domain[c].predicate] = true;
    }
}

bool *background_beneath(Engine *engine, Predicate predicate, const Clauses *using, Arena *arena)
{
    const Program *program = engine_program(engine);
    size_t count = predicate_count(program_context(program)->symbols);
    bool *marks = NEW_ARRAY(arena, bool, count), *visited = NEW_ARRAY(arena, bool, count);
    marks[predicate] = true;
    mark_named(using, marks);
    for (bool more = true; more;) {
        more = false;
        for (Predicate p = 0; p < count; p++) {
            if (!marks[p] || visited[p])
                continue;
            more = visited[p] = true;
            mark_named(&program_definition(program, p)->rules, marks);
            mark_named(&program_definition(program, p)->templates, marks);
        }
    }
    return marks;
}

static bool is_derived(const Dependencies *dependencies, Predicate predicate)
{
    return predicate < dependencies->count && sparse_row(&dependencies->uses, predicate).count > 0;
}

/* Marks what the rules for examples name, and the derived predicates beneath that, unless some
 * other clause uses them too. The facts that those are derived from remain fair game. */
static bool *find_oracles(Engine *engine, Arena *arena)
{
    const Program *program = engine_program(engine);
    const Dependencies *dependencies = engine_dependencies(engine);
    size_t count = predicate_count(program_context(program)->symbols);
    bool *oracles = NEW_ARRAY(arena, bool, count), *used = NEW_ARRAY(arena, bool, count);
    if (program_globals(program)->example_rules.count == 0)
        return oracles;
    mark_named(&program_globals(program)->example_rules, oracles);
    bool *beneath = COPY_ARRAY(arena, bool, oracles, count);
    sparse_reach(arena, &dependencies->uses, beneath);
    mark_named(&program_globals(program)->named_templates, used);
    for (Predicate p = 0; p < count; p++) {
        const Definition *definition = program_definition(program, p);
        oracles[p] |= beneath[p] && is_derived(dependencies, p);
        mark_named(&definition->templates, used);
        if (!beneath[p])
            mark_named(&definition->rules, used);
    }
    sparse_reach(arena, &dependencies->uses, used);
    for (Predicate p = 0; p < count; p++)
        oracles[p] &= !used[p];
    return oracles;
}

static bool was_invented(const Definition *definition, Predicate predicate)
{
    const Clause *first = definition->rules.count > 0 ? definition->rules.items[0] : NULL;
    return first && first->learned && first->learned_for != predicate &&
           definition->templates.count == 0;
}

static bool is_among(const Predicates *predicates, Predicate predicate)
{
    for (size_t i = 0; i < predicates->count; i++)
        if (predicates->items[i] == predicate)
            return true;
    return false;
}

static bool is_usable(Engine *engine, Predicate predicate)
{
    const Program *program = engine_program(engine);
    const Dependencies *dependencies = engine_dependencies(engine);
    const Definition *definition = program_definition(program, predicate);
    const Bias *bias = bias_of(program);
    if (definition->facts.count + definition->rules.count + definition->templates.count == 0)
        return false;
    if (bias && bias->bodies.count > 0 && definition->templates.count == 0 &&
        !is_among(&bias->bodies, predicate))
        return false;
    return !was_invented(definition, predicate) &&
           !(predicate < dependencies->count && dependencies->neural[predicate]);
}

Predicates background_of(Engine *engine, const Predicates *targets, Arena *arena)
{
    const Program *program = engine_program(engine);
    size_t count = predicate_count(program_context(program)->symbols);
    const bool *oracles = find_oracles(engine, arena);
    bool *wanted = NEW_ARRAY(arena, bool, count), others = false;
    for (size_t i = 0; i < targets->count; i++)
        wanted[targets->items[i]] = true;
    for (Predicate p = 0; p < count; p++) {
        const Definition *definition = program_definition(program, p);
        bool informs = definition->facts.count + definition->rules.count > 0 || definition->neural;
        others |= informs && !wanted[p] && !oracles[p];
    }

    /* If the examples are defined from all there is, its facts are meant to be used. */
    Predicates background = {0};
    for (Predicate p = 0; p < count; p++) {
        bool barred = oracles[p] && (others || is_derived(engine_dependencies(engine), p));
        if (wanted[p] || (!barred && is_usable(engine, p)))
            vec_push(arena, &background, p);
    }
    return background;
}
