#include "eval/datalog/spread.h"

#include "eval/datalog/crew.h"
#include "eval/datalog/screen.h"

enum { FEWEST_FOR_BATCHES = 64 }; /* rows */

/* A batch leaves as a run of the carried variable, so that is how the output's bits should lie. */
static void turn_output(const Join *join)
{
    Relation *relation = join->output.relation;
    const Step *last = plan_last_step(join->plan);
    for (uint32_t i = 0; relation && i < last->registers.count; i++)
        if (last->registers.items[i] == join->plan->carried)
            members_turn(relation->arena, relation->pool, &relation->members, &relation->rows, i);
}

/* Groups the rows by all but the carried variable, if that leaves few enough groups. */
static Slice form_batches(Join *join, Slice slice)
{
    Plan *plan = join->plan;
    size_t count = slice.to - slice.from;
    if (plan->carried == NONE || count < MAX(plan->fewest_for_batches, FEWEST_FOR_BATCHES))
        return slice;
    Registers columns = plan->steps->probe.outputs;
    Columns key = 0;
    for (uint32_t i = 0; i < columns.count; i++)
        key |= (Columns)(columns.items[i] != plan->carried) << i;
    const Rows rows = rows_between(&slice.relation->rows, slice.from, slice.to);
    bool proven = plan->fewest_for_batches == FEWEST_FOR_BATCHES;
    plan->fewest_for_batches = 2 * count;
    if (!proven && 2 * survey_keys(plan->context->pool, &rows, key) > (double)count)
        return slice;
    Index *index = index_new(join_arena(join), key, rows.arity);
    index_cover(join_arena(join), plan->context->pool, index, &rows, count);
    if (2 * index->used <= count) {
        plan->fewest_for_batches = FEWEST_FOR_BATCHES;
        turn_output(join);
    }
    return (Slice){slice.relation, 0, index->slot_count, .batches = index};
}

static Ending run_plan(Join *join, Slice slice)
{
    const Plan *plan = join->plan;
    if (plan->steps->kind != STEP_SCAN || slice.to - slice.from == 1)
        return join_run(join, slice);
    if (!slice.relation)
        slice = (Slice){plan->steps->probe.relation, 0, .to = plan->steps->probe.relation->visible};
    slice = form_batches(join, slice);
    const Step *last = plan_last_step(plan);
    /* A plan that has only one row to give stops at the first. */
    bool divisible = !plan->serial && last->kind == STEP_EMIT && last->back >= 0;
    if (!divisible)
        return join_run(join, slice);
    slice = screen_slice(join, slice);
    return pool_width(plan->context->pool) > 1 ? crew_run(join, slice) : join_run(join, slice);
}

bool spread_run(Plan *plan, Slice driver, Output output)
{
    Context *context = plan->context;
    Location outer = context->working_on;
    context->working_on = plan->rule->clause->where;
    Join join;
    join_start(&join, plan, output);
    bool done = join_finish(&join, run_plan(&join, driver));
    context->working_on = outer;
    return done;
}
