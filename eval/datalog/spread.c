#include "eval/datalog/spread.h"

bool spread_run(Plan *plan, Slice driver, Output output)
{
    Context *context = plan->context;
    Location outer = context->working_on;
    context->working_on = plan->rule->clause->where;
    Join join;
    join_start(&join, plan, output);
    bool done = join_finish(&join, join_run(&join, driver));
    context->working_on = outer;
    return done;
}
