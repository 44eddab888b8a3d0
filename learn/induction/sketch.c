#include "learn/induction/sketch.h"

#include "base/hash.h"

#include <string.h>

Subgoal goal_general(uint32_t relation, uint32_t arity)
{
    Subgoal goal = {.kind = GOAL_ATOM, .relation = relation, .arity = arity};
    for (uint32_t i = 0; i < arity; i++)
        goal.args[i] = i;
    return goal;
}

Variables goal_variables(const Subgoal *goal)
{
    Variables variables = 0;
    for (uint32_t i = 0; i < goal->arity; i++)
        variables |= argument_mask(goal->args[i]);
    return variables;
}

static bool goal_binds(const Subgoal *goal)
{
    return goal->kind == GOAL_ATOM || goal->kind == GOAL_PRESUMED;
}

static bool same_atom(const Subgoal *a, const Subgoal *b)
{
    return a->relation == b->relation && a->arity == b->arity &&
           memcmp(a->args, b->args, a->arity * sizeof(Argument)) == 0;
}

Sketch sketch_empty(uint32_t relation, uint32_t arity)
{
    return (Sketch){.head = goal_general(relation, arity), .variable_count = arity};
}

static void replace(Subgoal *goal, Argument old, Argument new)
{
    for (uint32_t i = 0; i < goal->arity; i++)
        if (goal->args[i] == old)
            goal->args[i] = new;
}

static void renumber_goal(Subgoal *goal, Argument *numbers, uint32_t *count)
{
    for (uint32_t i = 0; i < goal->arity; i++) {
        Argument old = goal->args[i];
        if (!argument_is_variable(old))
            continue;
        if (numbers[old] == NONE)
            numbers[old] = (*count)++;
        goal->args[i] = numbers[old];
    }
}

static bool holds_goal(const Subgoal *goals, uint32_t count, const Subgoal *goal)
{
    for (uint32_t i = 0; i < count; i++)
        if (goals[i].kind == goal->kind && same_atom(&goals[i], goal))
            return true;
    return false;
}

void sketch_renumber(Sketch *sketch)
{
    Argument numbers[MOST_VARIABLES];
    memset(numbers, 0xff, sizeof numbers);
    uint32_t kept = 0;
    sketch->variable_count = 0;
    renumber_goal(&sketch->head, numbers, &sketch->variable_count);
    for (uint32_t i = 0; i < sketch->count; i++) {
        Subgoal goal = sketch->goals[i];
        renumber_goal(&goal, numbers, &sketch->variable_count);
        if (!holds_goal(sketch->goals, kept, &goal))
            sketch->goals[kept++] = goal;
    }
    sketch->count = kept;
}

bool sketch_add(Sketch *sketch, const Subgoal *goal)
{
    if (goal->kind == GOAL_EQUAL) {
        replace(&sketch->head, goal->args[0], goal->args[1]);
        for (uint32_t i = 0; i < sketch->count; i++)
            replace(&sketch->goals[i], goal->args[0], goal->args[1]);
    } else if (sketch->count < MOST_GOALS) {
        sketch->goals[sketch->count++] = *goal;
    } else {
        return false;
    }
    sketch_renumber(sketch);
    return true;
}

Variables sketch_shared_variables(const Sketch *sketch)
{
    Variables seen = goal_variables(&sketch->head), shared = seen;
    for (uint32_t i = 0; i < sketch->count; i++)
        for (uint32_t j = 0; j < sketch->goals[i].arity; j++) {
            Variables variable = argument_mask(sketch->goals[i].args[j]);
            shared |= seen & variable;
            seen |= variable;
        }
    return shared;
}

void sketch_remove(Sketch *sketch, uint32_t index)
{
    sketch->count--;
    memmove(&sketch->goals[index], &sketch->goals[index + 1],
            (sketch->count - index) * sizeof(Subgoal));
    Variables shared = sketch_shared_variables(sketch);
    for (Subgoal *goal = sketch->goals; goal < sketch->goals + sketch->count; goal++)
        for (uint32_t i = 0; goal->kind == GOAL_NEGATED && i < goal->arity; i++)
            if (argument_mask(goal->args[i]) & ~shared)
                goal->args[i] = ANY;
    sketch_renumber(sketch);
}

/* Whether the head of a definition can stand for the call without equating any of its arguments. */
static bool match_call(const Subgoal *head, const Subgoal *call, Argument *image)
{
    for (uint32_t i = 0; i < head->arity; i++) {
        Argument formal = head->args[i];
        if (argument_is_variable(formal) && image[formal] == NONE)
            image[formal] = call->args[i];
        if ((argument_is_variable(formal) ? image[formal] : formal) != call->args[i])
            return false;
    }
    return true;
}

bool sketch_inline(Sketch *sketch, const Subgoal *call, const Sketch *definition)
{
    Argument image[MOST_VARIABLES];
    memset(image, 0xff, sizeof image);
    if (sketch->count + definition->count > MOST_GOALS ||
        !match_call(&definition->head, call, image))
        return false;
    for (uint32_t variable = 0; variable < definition->variable_count; variable++) {
        if (image[variable] != NONE)
            continue;
        if (sketch->variable_count == MOST_VARIABLES)
            return false;
        image[variable] = sketch->variable_count++;
    }
    for (uint32_t i = 0; i < definition->count; i++) {
        Subgoal *goal = &sketch->goals[sketch->count++];
        *goal = definition->goals[i];
        for (uint32_t j = 0; j < goal->arity; j++)
            if (argument_is_variable(goal->args[j]))
                goal->args[j] = image[goal->args[j]];
    }
    return true;
}

/* Hashes a goal by its variables' colours, and passes the hash on to their next colours. */
static uint64_t colour_goal(const Subgoal *goal, uint64_t salt, const uint64_t *colours,
                            uint64_t *next)
{
    uint64_t hash = hash_combine(salt, pair_key(goal->kind, goal->relation));
    uint64_t mixed = 0;
    bool ordered = goal->kind != GOAL_UNEQUAL;
    for (uint32_t i = 0; i < goal->arity; i++) {
        Argument argument = goal->args[i];
        mixed += hash_combine(ordered ? i : 0,
                              argument_is_variable(argument) ? colours[argument] : argument);
    }
    hash = hash_combine(hash, mixed);
    for (uint32_t i = 0; i < goal->arity; i++)
        if (argument_is_variable(goal->args[i]))
            next[goal->args[i]] += hash_combine(hash, ordered ? i : 0);
    return hash;
}

/* Colour refinement, after Weisfeiler and Leman. */
uint64_t sketch_hash(const Sketch *sketch)
{
    uint64_t colours[MOST_VARIABLES] = {0}, hash = 0;
    for (uint32_t round = 0; round < 3 + sketch->count / 2; round++) {
        uint64_t next[MOST_VARIABLES] = {0};
        hash = colour_goal(&sketch->head, 1, colours, next);
        for (uint32_t i = 0; i < sketch->count; i++)
            hash += colour_goal(&sketch->goals[i], 2, colours, next);
        memcpy(colours, next, sizeof colours);
    }
    return hash;
}

bool sketch_uses(const Sketch *sketch, uint32_t relation)
{
    for (uint32_t i = 0; i < sketch->count; i++)
        if (!goal_is_comparison(&sketch->goals[i]) && sketch->goals[i].relation == relation)
            return true;
    return false;
}

bool sketch_is_circular(const Sketch *sketch)
{
    for (uint32_t i = 0; i < sketch->count; i++)
        if (goal_binds(&sketch->goals[i]) && same_atom(&sketch->goals[i], &sketch->head))
            return true;
    return false;
}

Variables sketch_unbound(const Sketch *sketch)
{
    Variables used = goal_variables(&sketch->head), bound = 0;
    for (const Subgoal *goal = sketch->goals; goal < sketch->goals + sketch->count; goal++)
        *(goal_binds(goal) ? &bound : &used) |= goal_variables(goal);
    return used & ~bound;
}

uint32_t sketch_parts(const Sketch *sketch)
{
    Variables parts[MOST_GOALS];
    uint32_t count = 0;
    for (const Subgoal *goal = sketch->goals; goal < sketch->goals + sketch->count; goal++) {
        if (!goal_binds(goal))
            continue;
        Variables joined = goal_variables(goal);
        uint32_t apart = 0;
        for (uint32_t i = 0; i < count; i++)
            if (parts[i] & joined)
                joined |= parts[i];
            else
                parts[apart++] = parts[i];
        parts[apart] = joined;
        count = apart + 1;
    }
    return count;
}
