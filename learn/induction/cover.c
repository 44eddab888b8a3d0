#include "learn/induction/cover.h"

#include <math.h>

enum { STEPS_PER_EXAMPLE = 2000, SPARE_STEPS = 1000000 };

Trial trial_new(const Problem *problem, const Subgoal *goal, Variables bound)
{
    Trial trial = {.goal = *goal};
    if (!goal_is_comparison(goal)) {
        trial.probe = probe_new(problem->knowledge, goal, bound);
        trial.recursive = goal->relation == problem->relation;
        trial.simple = !trial.recursive;
    }
    return trial;
}

static bool comparison_holds(const Knowledge *knowledge, const Subgoal *goal,
                             const Argument *binding)
{
    Argument left = argument_value(goal->args[0], binding);
    Argument right = argument_value(goal->args[1], binding);
    if (left == right)
        return goal->kind == GOAL_EQUAL || goal->kind == GOAL_AT_MOST;
    if (goal->kind == GOAL_EQUAL || goal->kind == GOAL_UNEQUAL)
        return goal->kind == GOAL_UNEQUAL;
    return value_compare(knowledge->task->context->symbols, knowledge_value(knowledge, left),
                         knowledge_value(knowledge, right)) < 0;
}

/* The row that a trial must not see, or NONE. */
static size_t hidden_row(const Problem *problem, const Trial *trial, size_t example)
{
    bool hidden = trial->recursive && problem->hiding && example < problem->positive_count;
    return hidden ? example : NONE;
}

static bool may_be_true(const Problem *problem, const Subgoal *goal, const Argument *binding,
                        size_t example)
{
    Argument row[MOST_ARGUMENTS];
    for (uint32_t i = 0; i < goal->arity; i++)
        row[i] = argument_value(goal->args[i], binding);
    uint32_t found = row_set_find(&problem->examples, row);
    return found == NONE || (found < problem->positive_count && found != example);
}

bool trial_holds_in_general(const Problem *problem, const Trial *trial, const Argument *binding,
                            size_t example)
{
    const Subgoal *goal = &trial->goal;
    if (goal_is_comparison(goal))
        return comparison_holds(problem->knowledge, goal, binding);
    if (goal->kind == GOAL_PRESUMED && example < problem->positive_count)
        return may_be_true(problem, goal, binding, example);
    SparseRow rows = probe_rows(&trial->probe, binding);
    bool found = rows.count > 1 ||
                 (rows.count == 1 && rows.columns[0] != hidden_row(problem, trial, example));
    return found != (goal->kind == GOAL_NEGATED);
}

/* How much a goal would multiply the bindings so far; infinite if it cannot be tried yet. */
static double growth(const Problem *problem, const Subgoal *goal, Variables bound)
{
    if ((goal_variables(goal) & ~bound) == 0)
        return 0;
    if (goal->kind != GOAL_ATOM)
        return INFINITY;
    Probe probe = probe_new(problem->knowledge, goal, bound);
    return probe_fan_out(&probe);
}

static uint32_t next_goal(const Problem *problem, const Sketch *sketch, uint32_t placed,
                          Variables bound)
{
    uint32_t best = NONE;
    double least = INFINITY;
    for (uint32_t i = 0; i < sketch->count; i++) {
        if (placed >> i & 1)
            continue;
        double factor = growth(problem, &sketch->goals[i], bound);
        if (best == NONE || factor < least) {
            best = i;
            least = factor;
        }
    }
    return best;
}

void prover_start(Prover *prover, Problem *problem, const Sketch *sketch)
{
    *prover = (Prover){.problem = problem, .sketch = sketch};
    Variables bound = goal_variables(&sketch->head), needed = 0;
    for (uint32_t i = 0, placed = 0; i < sketch->count; i++) {
        uint32_t next = next_goal(problem, sketch, placed, bound);
        const Subgoal *goal = &sketch->goals[next];
        prover->stages[i].trial = trial_new(problem, goal, bound);
        prover->stages[i].binds = goal->kind == GOAL_ATOM ? goal_variables(goal) & ~bound : 0;
        bound |= prover->stages[i].binds;
        placed |= 1U << next;
    }
    for (uint32_t i = sketch->count; i-- > 0;) {
        prover->stages[i].once = (prover->stages[i].binds & needed) == 0;
        needed |= goal_variables(&prover->stages[i].trial.goal);
    }
    problem->work += 20 + 4 * sketch->count * sketch->count;
}

/* Returns true to end the search. */
static bool solve(Prover *prover, uint32_t depth)
{
    if (--prover->steps_left < 0)
        return true;
    if (depth == prover->sketch->count) {
        if (!prover->matches)
            return true;
        rows_push(prover->arena, prover->matches, prover->binding);
        return prover->matches->count >= prover->most_matches;
    }
    const Stage *stage = &prover->stages[depth];
    const Trial *trial = &stage->trial;
    if (!stage->binds)
        return trial_holds(prover->problem, trial, prover->binding, prover->example) &&
               solve(prover, depth + 1);
    SparseRow rows = probe_rows(&trial->probe, prover->binding);
    size_t hidden = hidden_row(prover->problem, trial, prover->example);
    for (uint32_t i = 0; i < rows.count; i++) {
        const Argument *row = rows_at(trial->probe.rows, rows.columns[i]);
        if (rows.columns[i] == hidden ||
            !goal_unify(&trial->goal, stage->binds, row, prover->binding))
            continue;
        if (solve(prover, depth + 1))
            return true;
        if (stage->once && !prover->matches)
            break;
    }
    return false;
}

static bool prove(Prover *prover, size_t example)
{
    const Subgoal *head = &prover->sketch->head;
    const Argument *row = rows_at(&prover->problem->examples.rows, example);
    prover->example = example;
    return goal_unify(head, ~(Variables)0, row, prover->binding) && solve(prover, 0);
}

void prover_matches(Prover *prover, size_t example, size_t most, Arena *arena, Rows *out)
{
    int64_t steps = STEPS_PER_EXAMPLE + 20 * (int64_t)most;
    prover->arena = arena;
    prover->matches = out;
    prover->most_matches = out->count + most;
    prover->steps_left = steps;
    prove(prover, example);
    prover->problem->work += 2 * (uint64_t)(steps - prover->steps_left);
}

bool sketch_cover(Problem *problem, const Sketch *sketch, const Bits *within, size_t end, Bits *out)
{
    Prover prover;
    prover_start(&prover, problem, sketch);
    int64_t granted = prover.steps_left = SPARE_STEPS;
    for (size_t i = 0; prover.steps_left >= 0; i++) {
        if (within)
            i = bits_next(within, i, end);
        if (i >= end)
            break;
        granted += STEPS_PER_EXAMPLE;
        prover.steps_left += STEPS_PER_EXAMPLE;
        if (prove(&prover, i))
            bits_add(out, i);
    }
    problem->work += 2 * (uint64_t)(granted - prover.steps_left) + problem->words;
    return prover.steps_left >= 0;
}
