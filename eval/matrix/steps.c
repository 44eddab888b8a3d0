#include "eval/matrix/steps.h"

#include "base/hash.h"
#include "parser/clause.h"
#include "parser/print.h"

typedef enum Role { OUTSIDE, STEPPED, BETWEEN } Role;

/* Predicates that take their steps together, and those between them, recomputed in each step. */
typedef struct Group {
    Program *program;
    Arena *arena;
    const Dependencies *dependencies;
    const bool *needed;
    Predicate leader;
    const Semantics *semantics; /* the leader's */
    Role *roles;
    Map *coins; /* from the address of a rule */
    Predicates members;
    Predicate *before, *now; /* each member's copy for the last step, and for this one */
} Group;

bool report_mixed_cycle(const Program *program, Predicate a, Predicate b, Location where)
{
    Context *context = program_context(program);
    Arena *arena = program_arena(program);
    const char *first = predicate_label(arena, context->symbols, a);
    const char *second = predicate_label(arena, context->symbols, b);
    report_error(context, where, "%s and %s depend on each other, but differ in their semantics",
                 first, second);
    return report_hint(context, "name both in one statement: semantics ... for %s, %s.", first,
                       second);
}

static const Semantics *semantics_in(const Group *group, Predicate predicate)
{
    return semantics_of(group->program, group->dependencies, predicate);
}

static void join(Group *group, const Semantics *semantics)
{
    for (Predicate p = 0; p < group->dependencies->count; p++)
        if (group->needed[p] && group->dependencies->scored[p] &&
            semantics_in(group, p) == semantics)
            group->roles[p] = STEPPED;
}

static bool *reached_from_stepped(const Group *group, const Sparse *edges)
{
    bool *marks = NEW_ARRAY(group->arena, bool, group->dependencies->count);
    for (Predicate p = 0; p < group->dependencies->count; p++)
        marks[p] = group->roles[p] == STEPPED;
    sparse_reach(group->arena, edges, marks);
    return marks;
}

/* Declarations that agree, and whose predicates are entangled, count as one. */
static bool find_members(Group *group)
{
    const Dependencies *dependencies = group->dependencies;
    const bool *below = reached_from_stepped(group, &dependencies->uses);
    const bool *above = reached_from_stepped(group, &dependencies->users);
    group->members.count = 0;
    for (Predicate p = 0; p < dependencies->count; p++) {
        if (!below[p] || !above[p])
            continue;
        vec_push(group->arena, &group->members, p);
        if (group->roles[p] == STEPPED)
            continue;
        group->roles[p] = BETWEEN;
        const Semantics *own = semantics_in(group, p);
        bool same_kind = own->kind == group->semantics->kind;
        if (same_kind && own->steps == group->semantics->steps) {
            join(group, own);
            return find_members(group);
        }
        bool in_cycle =
            dependencies->components.of[p] == dependencies->components.of[group->leader];
        if (own->steps > 0 || (own->count > 0 && in_cycle && !same_kind))
            return report_mixed_cycle(group->program, group->leader, p, own->where);
    }
    return true;
}

static void redirect(void *data, Atom *atom, const Literal *holder)
{
    const Predicate *copies = data;
    (void)holder;
    if (copies[atom->predicate] != NO_PREDICATE)
        atom->predicate = copies[atom->predicate];
}

/* The copies of a rule toss one coin for all steps, as the alternatives of a choice do. The numbers
 * of true choices count up from 1, so these count down from the top. */
static uint32_t coin_of(Group *group, const Clause *rule)
{
    uint32_t *coin = map_at(group->arena, group->coins, (uintptr_t)rule);
    if (*coin == NONE)
        *coin = NONE - (uint32_t)group->coins->count;
    return *coin;
}

/* Gives this step's copy of a member the facts and rules of `original`. */
static void define_copy(Group *group, Predicate member, const Definition *original,
                        const Semantics *semantics, uint32_t step)
{
    Predicate copy = group->now[member];
    bool stepped = group->roles[member] == STEPPED, only_stated = stepped && step == 0;
    program_add_facts(group->program, copy, &original->facts);
    if (original->neural)
        program_set_neural(group->program, copy, original->neural);
    for (size_t i = 0; i < original->rules.count; i++) {
        if (only_stated && original->rules.items[i]->body.count > 0)
            continue;
        Clause *rule = clause_derive(group->arena, original->rules.items[i]);
        rule->head.predicate = copy;
        if (semantics->kind == SEMANTICS_PROBABILITY && rule->weight.kind != WEIGHT_NONE &&
            !rule->choice)
            rule->choice = coin_of(group, original->rules.items[i]);
        body_visit_atoms(&rule->body, redirect, stepped ? group->before : group->now);
        program_append_rule(group->program, rule);
    }
    if (!only_stated || program_definition(group->program, copy)->rules.count > 0)
        program_set_semantics(group->program, copy, semantics);
}

static Predicate *no_copies(const Group *group)
{
    Predicate *copies = RAW_ARRAY(group->arena, Predicate, group->dependencies->count);
    for (Predicate p = 0; p < group->dependencies->count; p++)
        copies[p] = NO_PREDICATE;
    return copies;
}

/* The predicates themselves are the copies of the last step. */
static bool unroll(Group *group)
{
    Context *context = program_context(group->program);
    size_t count = group->members.count;
    Definition *originals = RAW_ARRAY(group->arena, Definition, count);
    Semantics *plain = RAW_ARRAY(group->arena, Semantics, count);
    for (size_t i = 0; i < count; i++) {
        originals[i] = *program_definition(group->program, group->members.items[i]);
        plain[i] = *semantics_in(group, group->members.items[i]);
        plain[i].steps = 0;
        program_clear(group->program, group->members.items[i]);
    }
    group->before = no_copies(group);
    group->now = no_copies(group);
    for (uint32_t step = 0; step <= group->semantics->steps; step++) {
        if (!context_proceed(context, group->semantics->where))
            return false;
        for (size_t i = 0; i < count; i++) {
            Predicate member = group->members.items[i];
            uint32_t arity = predicate_arity(context->symbols, member);
            group->before[member] = group->now[member];
            group->now[member] =
                step == group->semantics->steps ? member : program_scratch(group->program, arity);
        }
        for (size_t i = 0; i < count; i++)
            define_copy(group, group->members.items[i], &originals[i], &plain[i], step);
    }
    return true;
}

bool steps_unroll(Program *fork, const Dependencies *dependencies, const bool *needed)
{
    Arena *arena = program_arena(fork);
    Map coins = {0};
    for (Predicate p = 0; p < dependencies->count; p++) {
        if (!needed[p] || !dependencies->scored[p] ||
            semantics_of(fork, dependencies, p)->steps == 0)
            continue;
        Group group = {.program = fork,
                       .arena = arena,
                       .dependencies = dependencies,
                       .needed = needed,
                       .leader = p,
                       .coins = &coins,
                       .semantics = semantics_of(fork, dependencies, p),
                       .roles = NEW_ARRAY(arena, Role, dependencies->count)};
        join(&group, group.semantics);
        if (!find_members(&group) || !unroll(&group))
            return false;
    }
    return true;
}
