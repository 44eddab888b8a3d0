/* Obstacles: for each rule, the literal at which its matches run out. */
#include "eval/datalog/why.h"

#include "eval/datalog/join.h"

/* The first of the subgoals that wait which can run, or SIZE_MAX. */
static size_t first_ready(const Rule *rule, const bool *taken, const bool *bound)
{
    for (size_t i = 0; i < rule->body.count; i++)
        if (!taken[i] && subgoal_is_ready(&rule->body.items[i], bound))
            return i;
    for (size_t i = 0; i < rule->body.count; i++)
        if (!taken[i] &&
            subgoal_can_group(&rule->body.items[i], bound, rule->clause->variable_count))
            return i;
    return SIZE_MAX;
}

/* Sets `*holds`, and if it does, `bindings` to a match. Only those of the head are given. */
static bool find_match(Store *store, const Rule *part, Arena *scratch, Value *bindings, bool *holds)
{
    uint32_t count = part->clause->variable_count;
    Request request = {.given = rule_head_variables(scratch, part), .test = true};
    Plan *plan = plan_new(scratch, &store->catalog, part, &request);
    if (!plan)
        return false;
    for (uint32_t i = 0; i < count; i++)
        plan->registers.items[i] = request.given[i] ? bindings[i] : NO_VALUE;
    Join join;
    join_start(&join, plan, (Output){0});
    Ending ending = join_run(&join, (Slice){0});
    *holds = ending == ENDING_FOUND;
    for (size_t i = 0; *holds && i < part->body.count; i++)
        for (size_t k = 0; k < part->body.items[i].variables.count; k++) {
            uint32_t variable = part->body.items[i].variables.items[k];
            bindings[variable] = join.registers[variable];
        }
    return join_finish(&join, ending);
}

/* The written literal that flattening took a subgoal from; NONE for the head. */
static uint32_t written_literal(const Rule *rule, const Clause *clause, size_t index)
{
    if (index < clause->body.count)
        return (uint32_t)index;
    uint32_t variable = rule->body.items[index].literal->left->variable;
    for (uint32_t i = 0; i < clause->body.count; i++)
        for (size_t k = 0; k < rule->body.items[i].variables.count; k++)
            if (rule->body.items[i].variables.items[k] == variable)
                return i;
    return NONE;
}

/* Takes the literals in the order of writing, as far as they can be, until they have no match. */
static bool find_obstacle(Store *store, const Value *row, Arena *scratch, Arena *arena,
                          Obstacle *obstacle)
{
    const Rule rule = rule_new(scratch, obstacle->rule);
    uint32_t count = rule.clause->variable_count;
    Value *bindings = bindings_new(arena, count);
    bool holds = atom_unify(&rule.head, row, bindings);
    obstacle->bindings = holds ? bindings : bindings_new(arena, count);
    bool *bound = rule_head_variables(scratch, &rule),
         *taken = NEW_ARRAY(scratch, bool, rule.body.count);
    Rule part = {rule.clause, .lenient = true};
    for (size_t index; holds && (index = first_ready(&rule, taken, bound)) != SIZE_MAX;) {
        taken[index] = true;
        vec_push(scratch, &part.body, rule.body.items[index]);
        subgoal_bind(&rule.body.items[index], bound);
        if (!find_match(store, &part, scratch, bindings, &holds))
            return false;
        if (!holds)
            obstacle->literal = written_literal(&rule, obstacle->rule, index);
    }
    return true;
}

bool why_not(Store *store, Predicate predicate, const Value *row, Arena *scratch, Arena *arena,
             Obstacles *out)
{
    const Clauses *rules = &program_definition(store->catalog.program, predicate)->rules;
    *out = (Obstacles){0};
    for (size_t i = 0; i < rules->count; i++) {
        Obstacle obstacle = {rules->items[i], NONE, NULL};
        if (clause_is_fact(obstacle.rule))
            continue;
        if (!find_obstacle(store, row, scratch, arena, &obstacle))
            return false;
        vec_push(arena, out, obstacle);
        arena_clear(scratch);
    }
    return true;
}
