#include "eval/matrix/valuation.h"

#include "eval/vm/machine.h"

Lowering *valuation_lower(Arena *arena, const Ground *ground, Code *code)
{
    return lower_ground(arena, ground, code, &(LowerOptions){0});
}

const double *valuation_run(Context *context, Arena *arena, const Code *code)
{
    Machine *machine = machine_new(arena, code, &exact_kernels);
    machine->budget = &context->budget;
    if (machine_forward(machine))
        return machine_exact(machine, 0);
    if (context_proceed(context, machine->unsettled->where)) {
        report_error(context, machine->unsettled->where,
                     "the scores of this recursive rule do not converge");
        report_hint(context, "bound the recursion: semantics ... with steps = 3.");
    }
    return NULL;
}
