#include "learn/induction/wording.h"

#include "parser/clause.h"

Sketches closure_rules(Arena *arena, const Extension *closure, uint32_t head, bool inverse)
{
    Sketches rules = {0};
    for (uint32_t i = 0; i < 2 * closure->link_count; i++) {
        Link link = closure->links[i % closure->link_count];
        Sketch rule = sketch_empty(head, 2);
        Argument from = i < closure->link_count ? 0 : 2;
        if (from != 0)
            sketch_add(&rule, &(Subgoal){GOAL_ATOM, head, 2, {0, from}});
        bool turned = link.inverse != inverse;
        sketch_add(&rule,
                   &(Subgoal){GOAL_ATOM, link.relation, 2, {turned ? 1 : from, turned ? from : 1}});
        vec_push(arena, &rules, rule);
    }
    return rules;
}

static Predicate predicate_for(Wording *wording, uint32_t relation, Predicate target)
{
    const Extension *extension = &wording->knowledge->extensions.items[relation];
    if (extension->link_count == 0)
        return extension->predicate;
    Predicate name = map_get(&wording->closures, relation);
    if (name == NONE) {
        name = wording->trial ? program_scratch(wording->trial, 2)
                              : task_invent(wording->knowledge->task, target, 2);
        *map_at(wording->arena, &wording->closures, relation) = name;
        Sketches rules = closure_rules(wording->arena, extension, relation, false);
        for (size_t i = 0; i < rules.count; i++) {
            const Clause *definition = word_rule(wording, &rules.items[i]);
            vec_push(wording->arena, &wording->definitions, definition);
        }
    }
    return name;
}

static Term word_argument(Wording *wording, Clause *clause, Argument argument)
{
    if (argument == ANY)
        return term_variable(clause_add_variable(wording->arena, clause));
    return argument_is_variable(argument)
               ? term_variable(argument)
               : term_constant(knowledge_value(wording->knowledge, argument));
}

static Atom word_atom(Wording *wording, Clause *clause, const Subgoal *goal, Predicate predicate)
{
    Term args[MOST_ARGUMENTS];
    for (uint32_t i = 0; i < goal->arity; i++)
        args[i] = word_argument(wording, clause, goal->args[i]);
    return atom_new(wording->arena, predicate, args, goal->arity);
}

static Literal word_comparison(Wording *wording, Clause *clause, const Subgoal *goal)
{
    Term left = word_argument(wording, clause, goal->args[0]);
    Term right = word_argument(wording, clause, goal->args[1]);
    bool less = goal->kind == GOAL_LESS;
    if (goal->kind == GOAL_UNEQUAL)
        return literal_of_comparison(wording->arena, left, COMPARE_UNEQUAL, right);
    if (left.kind == TERM_CONSTANT)
        return literal_of_comparison(wording->arena, right,
                                     less ? COMPARE_GREATER : COMPARE_AT_LEAST, left);
    return literal_of_comparison(wording->arena, left, less ? COMPARE_LESS : COMPARE_AT_MOST,
                                 right);
}

/* Tests come as soon as they can, and a chain is followed from the head's first variable on. */
static int reading_rank(const Subgoal *goal, Variables bound, Variables latest)
{
    Variables variables = goal_variables(goal);
    if ((variables & ~bound) == 0)
        return 4;
    if (goal->kind != GOAL_ATOM && goal->kind != GOAL_PRESUMED)
        return 0;
    return variables & latest ? 3 : variables & bound ? 2 : 1;
}

/* The first of the best rank. */
static uint32_t next_to_read(const Sketch *sketch, uint32_t placed, Variables bound,
                             Variables latest)
{
    uint32_t next = 0;
    int best = -1;
    for (uint32_t i = 0; i < sketch->count; i++) {
        int rank = placed >> i & 1 ? -1 : reading_rank(&sketch->goals[i], bound, latest);
        if (rank > best) {
            best = rank;
            next = i;
        }
    }
    return next;
}

static Literal word_goal(Wording *wording, Clause *clause, const Subgoal *goal)
{
    if (goal_is_comparison(goal))
        return word_comparison(wording, clause, goal);
    Predicate predicate = predicate_for(wording, goal->relation, clause->head.predicate);
    return literal_of_atom(word_atom(wording, clause, goal, predicate), goal->kind == GOAL_NEGATED);
}

Clause *word_rule(Wording *wording, const Sketch *sketch)
{
    Clause *clause = clause_new(wording->arena, (Atom){0}, sketch->variable_count);
    clause->head = word_atom(wording, clause, &sketch->head,
                             predicate_for(wording, sketch->head.relation, NO_PREDICATE));
    Variables bound = 0, latest = argument_mask(0);
    for (uint32_t i = 0, placed = 0; i < sketch->count; i++) {
        uint32_t next = next_to_read(sketch, placed, bound, latest);
        Variables variables = goal_variables(&sketch->goals[next]);
        clause_add_literal(wording->arena, clause,
                           word_goal(wording, clause, &sketch->goals[next]));
        if (variables & ~bound)
            latest = variables & ~bound & ~argument_mask(0);
        bound |= variables;
        placed |= 1U << next;
    }
    clause_tidy(wording->arena, clause);
    return clause;
}
