#include "shell/grounding.h"

#include "parser/clause.h"
#include "shell/library.h"

static bool is_users_own(const Session *session, const Definition *definition)
{
    for (size_t i = 0; i < definition->rules.count; i++) {
        const Clause *rule = definition->rules.items[i];
        if (rule->learned || !library_holds(session, rule->where))
            return true;
    }
    return definition->facts.count > 0;
}

static void mark_predicate(void *marks, Atom *atom, const Literal *holder)
{
    (void)holder;
    ((bool *)marks)[atom->predicate] = true;
}

Whole *ground_session(Session *session, Purpose purpose, const bool *asked)
{
    Arena *arena = session->scratch;
    const Dependencies *dependencies = dependencies_new(arena, session->program);
    bool *wanted = NEW_ARRAY(arena, bool, dependencies->count);
    for (Predicate p = 0; p < dependencies->count; p++)
        wanted[p] =
            (asked && asked[p]) || is_users_own(session, program_definition(session->program, p));
    const Clauses *constraints = &program_globals(session->program)->constraints;
    for (size_t i = 0; i < constraints->count; i++)
        body_visit_atoms(&constraints->items[i]->body, mark_predicate, wanted);
    sparse_reach(arena, &dependencies->uses, wanted);
    return whole_ground(session->engine, dependencies, wanted, purpose, arena);
}
