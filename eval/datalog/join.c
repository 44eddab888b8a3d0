#include "eval/datalog/join.h"

#include "eval/datalog/compute.h"
#include "eval/datalog/emit.h"
#include "eval/datalog/match.h"
#include "parser/print.h"

#include <string.h>

enum { BUFFER_VALUES = 240 };

/* Whether the rest of the body holds without a step that has faulted. */
static Ending try_remainder(Remainder *remainder, const Join *outer)
{
    const Plan *whole = outer->plan;
    for (size_t i = 0; i < remainder->body->count && !remainder->rule.clause; i++)
        if (!remainder->placed[i])
            vec_push(whole->arena, &remainder->rule.body, remainder->body->items[i]);
    remainder->rule.clause = whole->rule->clause;
    if (!remainder->plan || !plan_is_current(remainder->plan))
        remainder->plan = plan_new(whole->arena, whole->catalog, &remainder->rule,
                                   &(Request){.given = remainder->bound, .test = true});
    if (!remainder->plan)
        return ENDING_STOPPED;
    Join join;
    join_start(&join, remainder->plan, (Output){0});
    memcpy(join.registers, outer->registers, whole->rule->clause->variable_count * sizeof(Value));
    Ending ending = join_run(&join, (Slice){0});
    join_finish(&join, ENDING_DONE);
    return ending == ENDING_FOUND ? ENDING_FAULTED : ending;
}

/* Where to go on after the calculator's fault. */
static int recover(const Step *step, Join *join)
{
    if (join->calculator.fault.problem == NO_RESULT || step->quiet || join->plan->rule->lenient)
        return step->level - 1;
    if (join->shared)
        return ENDING_DECLINED;
    Ending ending = step->remainder ? try_remainder(step->remainder, join) : ENDING_FAULTED;
    return ending == ENDING_DONE ? step->level - 1 : ending;
}

static int run_found(const Step *step, Join *join)
{
    (void)step;
    (void)join;
    return ENDING_FOUND;
}

static int run_fail(const Step *step, Join *join)
{
    (void)step;
    (void)join;
    return ENDING_DONE;
}

static Runner *const RUNNERS[STEP_KIND_COUNT] = {
    [STEP_SCAN] = run_scan,       [STEP_LOOKUP] = run_lookup,
    [STEP_RECALL] = run_recall,   [STEP_INTERSECT] = run_intersect,
    [STEP_MEMBER] = run_member,   [STEP_ABSENT] = run_absent,
    [STEP_ASK] = run_ask,         [STEP_COMPARE] = run_compare,
    [STEP_TEST] = run_test,       [STEP_ASSIGN] = run_assign,
    [STEP_WITHIN] = run_within,   [STEP_ENUMERATE] = run_enumerate,
    [STEP_NOT] = run_not,         [STEP_AGGREGATE] = run_aggregate,
    [STEP_GROUPS] = run_groups,   [STEP_DISTINCT] = run_distinct,
    [STEP_EMIT] = run_emit,       [STEP_TALLY] = run_tally,
    [STEP_COLLECT] = run_collect, [STEP_FOUND] = run_found,
    [STEP_FAIL] = run_fail,
};

static Value *buffer_new(Arena *arena, const Plan *plan)
{
    return RAW_ARRAY(arena, Value, BUFFER_VALUES + plan->rule->head.arity);
}

static void update_inputs(const Plan *plan)
{
    for (size_t i = 0; i < plan->inputs.count; i++) {
        const Input *input = &plan->inputs.items[i];
        if (input->index)
            relation_update_index(input->relation, input->index);
    }
}

/* Field by field, since clearing it all would be much of the cost of a small round. */
void join_start(Join *join, Plan *plan, Output output)
{
    update_inputs(plan);
    if (!plan->buffer) {
        plan->buffer = buffer_new(plan->arena, plan);
        plan->patience = WORK_PER_POLL;
    }
    join->registers = plan->registers.items;
    join->runners = RUNNERS;
    join->buffer = plan->buffer;
    join->patience = join->earlier = plan->patience;
    join->batch.count = 0;
    join->batch_bits = (KeyedBits){0};
    join->emitted = 0;
    join->plan = plan;
    join->context = plan->context;
    join->output = output;
    join->calculator = (Calculator){plan->context->symbols, plan->scratch, {0}};
    join->recover = recover;
    join->shared = false;
    join->thread = 0;
    join->memory = NULL;
    join->filters = NULL;
    join->arena = NULL;
}

Join *join_helper(const Join *join, Arena *parent, unsigned thread)
{
    Arena *arena = arena_new(parent);
    const Plan *plan = join->plan;
    Join *helper = arena_aligned(arena, 1, sizeof *helper);
    join_start(helper, join->plan, join->output);
    helper->registers = COPY_ARRAY(arena, Value, plan->registers.items, plan->registers.count);
    helper->buffer = buffer_new(arena, plan);
    helper->shared = true;
    helper->thread = thread;
    helper->arena = arena;
    return helper;
}

Ending join_run(Join *join, Slice driver)
{
    join->driver = driver;
    join->next = join->buffer;
    join->end = join->buffer + BUFFER_VALUES;
    join->buffered = 0;
    Ending ending = run_list(join->plan->steps, join);
    if (join->buffered > 0)
        emit_flush(join);
    return ending;
}

static void report_fault(const Join *join)
{
    Context *context = join->context;
    Fault fault = join->calculator.fault;
    const Clause *clause = join->plan->rule->clause, *source = clause_source(clause);
    Text text = {.arena = arena_new(join->plan->arena)};
    if (fault.term)
        print_term(&text, context->symbols, clause, fault.term, join->registers);
    else
        text_puts(&text, "the total of an aggregate");
    Location where = fault.term && fault.term->where.source ? fault.term->where : clause->where;
    report_error(context, where, "%s: %s", fault.problem, text_string(&text));
    if (source->kind != CLAUSE_QUESTION) {
        text_truncate(&text, 0);
        print_clause(&text, context->symbols, source);
        report_hint(context, "in the rule %s", text_string(&text));
    }
    arena_free(text.arena);
}

bool join_finish(Join *join, Ending ending)
{
    join->plan->patience = join->patience;
    if (join->arena)
        arena_free(join->arena);
    if (ending == ENDING_FAULTED)
        report_fault(join);
    return ending >= ENDING_FOUND;
}
