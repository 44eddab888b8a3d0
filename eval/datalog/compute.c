#include "eval/datalog/compute.h"

#include "eval/datalog/match.h"

/* The result for a group is kept if it took this much work. */
enum { WORK_WORTH_MEMO = 32 };

static bool satisfies(Comparison comparison, int order)
{
    switch (comparison) {
    case COMPARE_UNEQUAL:
        return order != 0;
    case COMPARE_LESS:
        return order < 0;
    case COMPARE_AT_MOST:
        return order <= 0;
    case COMPARE_GREATER:
        return order > 0;
    case COMPARE_AT_LEAST:
        return order >= 0;
    default:
        return order == 0;
    }
}

int run_compare(const Step *step, Join *join)
{
    Value a = join->registers[step->registers.items[0]];
    Value b = join->registers[step->registers.items[1]];
    int order = step->comparison <= COMPARE_UNEQUAL || value_is_small(a | b)
                    ? (a > b) - (a < b)
                    : value_compare(join->context->symbols, a, b);
    return proceed_if(satisfies(step->comparison, order), step, join);
}

static int recover_from(const Step *step, Join *join, const char *problem, const Term *term)
{
    join->calculator.fault = (Fault){problem, term};
    return join->recover(step, join);
}

static bool evaluate(const Expression *expression, Join *join, Scalar *out)
{
    return expression_evaluate(expression, &join->calculator, join->registers, out);
}

int run_test(const Step *step, Join *join)
{
    Scalar left, right;
    if (!evaluate(step->left, join, &left) || !evaluate(step->right, join, &right))
        return join->recover(step, join);
    int order = scalar_compare(join->context->symbols, left, right);
    return proceed_if(satisfies(step->comparison, order), step, join);
}

static int proceed_with(Scalar scalar, const Step *step, Join *join)
{
    if (join->shared && !scalar_is_immediate(scalar))
        return ENDING_DECLINED;
    join->registers[step->target] = scalar_value(join->context->symbols, scalar);
    return run(step + 1, join);
}

int run_assign(const Step *step, Join *join)
{
    Scalar scalar;
    return evaluate(step->right, join, &scalar) ? proceed_with(scalar, step, join)
                                                : join->recover(step, join);
}

/* The bounds of a range, or the elements of a set. */
static bool evaluate_collection(const Expression *collection, Join *join, Scalar *out)
{
    for (uint32_t i = 0; i < collection->term->count; i++) {
        if (!evaluate(&collection->args[i], join, &out[i]))
            return false;
        if (collection->term->kind == TERM_RANGE && out[i].kind != VALUE_INTEGER) {
            join->calculator.fault = (Fault){NOT_AN_INTEGER, collection->term};
            return false;
        }
    }
    return true;
}

static bool is_among(const Symbols *symbols, Scalar wanted, const Scalar *scalars, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (scalar_compare(symbols, wanted, scalars[i]) == 0)
            return true;
    return false;
}

int run_within(const Step *step, Join *join)
{
    uint32_t count = step->right->term->count;
    Scalar left, parts[count + 2];
    if (!evaluate(step->left, join, &left) || !evaluate_collection(step->right, join, parts))
        return join->recover(step, join);
    bool within = step->right->term->kind == TERM_SET
                      ? is_among(join->context->symbols, left, parts, count)
                      : left.kind == VALUE_INTEGER && left.integer >= parts[0].integer &&
                            left.integer <= parts[1].integer;
    return proceed_if(within, step, join);
}

static int enumerate_range(const Step *step, Join *join)
{
    Scalar bounds[2] = {0};
    if (!evaluate_collection(step->right, join, bounds))
        return join->recover(step, join);
    const int64_t last = bounds[1].integer;
    for (Scalar next = bounds[0]; next.integer <= last; next.integer++) {
        int level = proceed_with(next, step, join);
        if (level < step->level || (level = spend(join, 1)) != ENDING_DONE)
            return level;
        if (next.integer == last)
            break;
    }
    return step->back;
}

int run_enumerate(const Step *step, Join *join)
{
    if (step->right->term->kind == TERM_RANGE)
        return enumerate_range(step, join);
    uint32_t count = step->right->term->count;
    Scalar parts[count + 1];
    if (!evaluate_collection(step->right, join, parts))
        return join->recover(step, join);
    for (uint32_t i = 0; i < count; i++) {
        if (is_among(join->context->symbols, parts[i], parts, i))
            continue;
        int level = proceed_with(parts[i], step, join);
        if (level < step->level || (level = spend(join, 1)) != ENDING_DONE)
            return level;
    }
    return step->back;
}

int run_tally(const Step *step, Join *join)
{
    Tally *tally = &join->memory->tally;
    Symbols *symbols = join->context->symbols;
    Scalar scalar = {0};
    if (step->right && !evaluate(step->right, join, &scalar))
        return join->recover(step, join);
    if (step->right && tally->kind == AGGREGATE_COUNT)
        tally_add_distinct(join->plan->arena, tally, scalar_value(symbols, scalar));
    if (!tally_add(join->plan->arena, tally, symbols, scalar))
        return recover_from(step, join, NOT_A_NUMBER, step->right ? step->right->term : NULL);
    return step->back;
}

/* Sets `*out` if it returns ENDING_DONE. A group that was costly is tallied only once. */
static Ending tally_group(const Step *step, Join *join, Outcome *out)
{
    Memory *memory = step->memory;
    Value group[step->registers.count + 1];
    gather(group, join->registers, step->registers.items, step->registers.count);
    uint32_t known = row_set_find(&memory->groups, group);
    if (known != NONE) {
        *out = memory->outcomes.items[known];
        return ENDING_DONE;
    }
    int64_t before = join_work(join);
    tally_start(&memory->tally, step->subgoal->literal->aggregate->kind);
    Ending ending = match_braces(step, join);
    bool absent = step->subgoal->needs_rows && memory->tally.count == 0;
    *out = absent ? outcome_problem(NO_RESULT) : tally_result(&memory->tally);
    if (ending == ENDING_DONE && join_work(join) - before >= WORK_WORTH_MEMO) {
        row_set_add(join->plan->arena, &memory->groups, group);
        vec_push(join->plan->arena, &memory->outcomes, *out);
    }
    return ending;
}

static Outcome count_list(const Step *step, const Join *join)
{
    size_t count = match_count(step->inner, join);
    return count == 0 && step->subgoal->needs_rows ? outcome_problem(NO_RESULT)
                                                   : outcome_integer((int64_t)count);
}

int run_aggregate(const Step *step, Join *join)
{
    Outcome outcome;
    Ending ending = ENDING_DONE;
    if (step->memory)
        ending = tally_group(step, join, &outcome);
    else
        outcome = count_list(step, join);
    if (ending != ENDING_DONE)
        return ending == ENDING_FAULTED ? join->recover(step, join) : ending;
    if (outcome.problem)
        return recover_from(step, join, outcome.problem, NULL);
    if (!step->left)
        return proceed_with(outcome.result, step, join);
    Scalar left;
    if (!evaluate(step->left, join, &left))
        return join->recover(step, join);
    return proceed_if(scalar_compare(join->context->symbols, left, outcome.result) == 0, step,
                      join);
}
