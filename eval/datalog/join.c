#include "eval/datalog/join.h"

#include "parser/print.h"

#include <string.h>

enum {
    BUFFER_VALUES = 240,
    WORK_PER_POLL = 1 << 14,
    PREVIEW_ROWS = 12,    /* how far a scan looks ahead */
    WORK_WORTH_MEMO = 32, /* of an aggregate */
    FILTER_TRIAL = 4096   /* rows after which a filter must be earning its keep */
};

typedef int Runner(const Step *step, Join *join);
static Runner *const RUNNERS[STEP_KIND_COUNT];

static ALWAYS_INLINE int run(const Step *step, Join *join)
{
    return RUNNERS[step->kind](step, join);
}

/* From the first step of a list, where there is no level to go back to. */
static Ending run_list(const Step *first, Join *join)
{
    int level = run(first, join);
    return MIN(level, ENDING_DONE);
}

/* ENDING_DONE if work may go on. */
static Ending poll_budget(Join *join)
{
    join->earlier += WORK_PER_POLL - join->patience;
    join->patience = WORK_PER_POLL;
    if (join->shared)
        return budget_expired(&join->context->budget) ? ENDING_DECLINED : ENDING_DONE;
    return context_proceed(join->context, join->plan->rule->clause->where) ? ENDING_DONE
                                                                           : ENDING_STOPPED;
}

static ALWAYS_INLINE Ending spend(Join *join, size_t work)
{
    return (join->patience -= (int64_t)work) < 0 ? poll_budget(join) : ENDING_DONE;
}

int64_t join_work(const Join *join)
{
    return join->earlier - join->patience;
}

static ALWAYS_INLINE void gather(Value *out, const Value *values, const uint32_t *places,
                                 uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        out[i] = values[places[i]];
}

static ALWAYS_INLINE void scatter(Value *registers, const uint32_t *places, const Value *values,
                                  uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        registers[places[i]] = values[i];
}

static void flush(Join *join)
{
    Output *output = &join->output;
    size_t count = join->buffered;
    join->next = join->buffer;
    join->buffered = 0;
    if (!output->list) {
        relation_add(output->relation, join->buffer, count);
        return;
    }
    if (output->relation)
        count =
            members_sift(&output->relation->members, &output->relation->rows, join->buffer, count);
    rows_reserve(output->arena, output->list, output->list->count + count + 1);
    memcpy(rows_at(output->list, output->list->count), join->buffer,
           count * output->list->arity * sizeof(Value));
    output->list->count += count;
}

static ALWAYS_INLINE void emit(const Step *step, Join *join, uint32_t arity)
{
    gather(join->next, join->registers, step->registers.items, arity);
    join->buffered++;
    join->next += arity;
    if (join->next >= join->end)
        flush(join);
}

static int run_emit(const Step *step, Join *join)
{
    emit(step, join, step->registers.count);
    return step->back;
}

/* The innermost loop of most rules: each value of a list completes one row of the head. */
static ALWAYS_INLINE void emit_each(const Step *last, Join *join, uint32_t output, Matches matches,
                                    uint32_t arity)
{
    Value row[arity], varies[arity];
    for (uint32_t k = 0; k < arity; k++) {
        varies[k] = last->registers.items[k] == output ? NO_VALUE : 0;
        row[k] = join->registers[last->registers.items[k]] & ~varies[k];
    }
    Value *next = join->next;
    for (uint32_t i = 0; i < matches.count; i++) {
        for (uint32_t k = 0; k < arity; k++)
            *next++ = row[k] | (matches.cells[i] & varies[k]);
        join->buffered++;
        if (next >= join->end) {
            flush(join);
            next = join->next;
        }
    }
    join->next = next;
}

static ALWAYS_INLINE int for_each_match(const Step *step, Join *join, Registers outputs,
                                        Matches matches)
{
    if (matches.count == 0)
        return step->retreat;
    Ending ending = spend(join, matches.count);
    if (ending != ENDING_DONE)
        return ending;
    const Step *next = step + 1;
    if (outputs.count == 1 && next->kind == STEP_EMIT && next->back == step->level) {
        if (next->registers.count == 1)
            emit_each(next, join, outputs.items[0], matches, 1);
        else if (next->registers.count == 2)
            emit_each(next, join, outputs.items[0], matches, 2);
        else
            emit_each(next, join, outputs.items[0], matches, next->registers.count);
        return step->back;
    }
    Runner *const runner = RUNNERS[next->kind];
    for (size_t i = 0; i < matches.count; i++) {
        if (outputs.count == 1)
            join->registers[outputs.items[0]] = matches.cells[i];
        else
            scatter(join->registers, outputs.items, matches.cells + i * outputs.count,
                    outputs.count);
        int level = runner(next, join);
        if (level < step->level)
            return level;
    }
    return step->back;
}

static ALWAYS_INLINE Matches find(const Probe *probe, const Value *registers)
{
    const Index *index = probe->index;
    if (probe->key.count == 1)
        return index_list(index, index_slot(index, &registers[probe->key.items[0]], 1));
    Value key[WORD_BITS];
    gather(key, registers, probe->key.items, probe->key.count);
    return index_list(index, index_slot(index, key, probe->key.count));
}

static bool holds_wide(const Probe *probe, const Value *registers)
{
    Value row[probe->row.count + 1];
    gather(row, registers, probe->row.items, probe->row.count);
    return relation_has(probe->relation, row);
}

static ALWAYS_INLINE bool holds(const Probe *probe, const Value *registers)
{
    const Relation *relation = probe->relation;
    const uint32_t *row = probe->row.items;
    if (probe->row.count == 1)
        return members_has(&relation->members, &relation->rows, &registers[row[0]], 1);
    if (probe->row.count == 2)
        return members_has(&relation->members, &relation->rows,
                           (Value[]){registers[row[0]], registers[row[1]]}, 2);
    return holds_wide(probe, registers);
}

static ALWAYS_INLINE void preview(const Step *scan, const Value *row)
{
    const Probe *probe = &scan[1].probe;
    const Members *members = &probe->relation->members;
    uint32_t count = probe->index ? probe->key.count : probe->row.count;
    if (count == 0 || count > 2)
        return;
    Value key[] = {row[scan->preview[0]], row[scan->preview[count - 1]]};
    if (probe->index)
        __builtin_prefetch(index_home(probe->index, key, count));
    else if (!members->dense)
        __builtin_prefetch(&members->words[hash_place(row_hash(key, count), members->size)]);
}

static ALWAYS_INLINE int scan(const Step *step, Join *join, Slice slice, uint32_t arity)
{
    Runner *const runner = RUNNERS[step[1].kind];
    for (size_t i = slice.from; i < slice.to; i++) {
        /* The rows move when the relation grows. */
        const Value *row = slice.relation->rows.cells + i * arity;
        if (step->preview && i + PREVIEW_ROWS < slice.to)
            preview(step, row + PREVIEW_ROWS * arity);
        scatter(join->registers, step->probe.outputs.items, row, arity);
        int level = runner(step + 1, join);
        if (level < step->level || (level = spend(join, 1)) != ENDING_DONE)
            return level;
    }
    return step->back;
}

static int run_scan(const Step *step, Join *join)
{
    const Relation *relation = step->probe.relation;
    Slice slice = step == join->plan->steps && join->driver.relation
                      ? join->driver
                      : (Slice){relation, 0, relation->visible};
    uint32_t arity = step->probe.outputs.count;
    return arity == 1   ? scan(step, join, slice, 1)
           : arity == 2 ? scan(step, join, slice, 2)
                        : scan(step, join, slice, arity);
}

static int run_lookup(const Step *step, Join *join)
{
    return for_each_match(step, join, step->probe.outputs, find(&step->probe, join->registers));
}

static int run_copy(const Step *step, Join *join, Registers outputs, Matches matches)
{
    Memory *memory = step->memory;
    size_t size = (size_t)matches.count * outputs.count;
    vec_reserve(join->plan->arena, &memory->matches, size);
    if (size > 0)
        matches.cells = memcpy(memory->matches.items, matches.cells, size * sizeof(Value));
    return for_each_match(step, join, outputs, matches);
}

static int run_recall(const Step *step, Join *join)
{
    relation_update_index(step->probe.relation, step->probe.index);
    return run_copy(step, join, step->probe.outputs, find(&step->probe, join->registers));
}

static int run_intersect(const Step *step, Join *join)
{
    const Probe *const end = step->probes + step->probe_count, *shortest = NULL;
    Matches matches = {NULL, UINT32_MAX};
    for (const Probe *probe = step->probes; probe < end; probe++) {
        Matches own = find(probe, join->registers);
        if (own.count == 0)
            return step->retreat;
        if (!shortest || own.count < matches.count) {
            matches = own;
            shortest = probe;
        }
    }
    int level = spend(join, matches.count);
    if (level != ENDING_DONE || !shortest)
        return level;
    Registers outputs = shortest->outputs;
    for (size_t i = 0; i < matches.count; i++) {
        scatter(join->registers, outputs.items, matches.cells + i * outputs.count, outputs.count);
        const Probe *probe = step->probes;
        while (probe < end && (probe == shortest || holds(probe, join->registers)))
            probe++;
        if (probe == end && (level = run(step + 1, join)) < step->level)
            return level;
    }
    return step->back;
}

static ALWAYS_INLINE int proceed_if(bool condition, const Step *step, Join *join)
{
    return condition ? run(step + 1, join) : step->retreat;
}

static int run_member(const Step *step, Join *join)
{
    return proceed_if(holds(&step->probe, join->registers), step, join);
}

static int run_absent(const Step *step, Join *join)
{
    return proceed_if(!holds(&step->probe, join->registers), step, join);
}

static int run_ask(const Step *step, Join *join)
{
    Value key[WORD_BITS];
    gather(key, join->registers, step->registers.items, step->registers.count);
    return step->demand->ask(step->demand, key) ? run(step + 1, join) : ENDING_STOPPED;
}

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

static int run_compare(const Step *step, Join *join)
{
    Value a = join->registers[step->registers.items[0]];
    Value b = join->registers[step->registers.items[1]];
    int order = step->comparison <= COMPARE_UNEQUAL || value_is_small(a | b)
                    ? (a > b) - (a < b)
                    : value_compare(join->context->symbols, a, b);
    return proceed_if(satisfies(step->comparison, order), step, join);
}

/* Whether the rest of the body holds without a step that has faulted. */
static Ending try_remainder(Remainder *remainder, const Join *outer)
{
    const Plan *whole = outer->plan;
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
static int suffer(const Step *step, Join *join)
{
    if (join->calculator.fault.problem == NO_RESULT || join->plan->rule->lenient)
        return step->level - 1;
    if (join->shared)
        return ENDING_DECLINED;
    Ending ending = step->remainder ? try_remainder(step->remainder, join) : ENDING_FAULTED;
    return ending == ENDING_DONE ? step->level - 1 : ending;
}

static int suffer_problem(const Step *step, Join *join, const char *problem, const Term *term)
{
    join->calculator.fault = (Fault){problem, term};
    return suffer(step, join);
}

static bool evaluate(const Expression *expression, Join *join, Scalar *out)
{
    return expression_evaluate(expression, &join->calculator, join->registers, out);
}

static int run_test(const Step *step, Join *join)
{
    Scalar left, right;
    if (!evaluate(step->left, join, &left) || !evaluate(step->right, join, &right))
        return suffer(step, join);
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

static int run_assign(const Step *step, Join *join)
{
    Scalar scalar;
    return evaluate(step->right, join, &scalar) ? proceed_with(scalar, step, join)
                                                : suffer(step, join);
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

static int run_within(const Step *step, Join *join)
{
    uint32_t count = step->right->term->count;
    Scalar left, parts[count + 2];
    if (!evaluate(step->left, join, &left) || !evaluate_collection(step->right, join, parts))
        return suffer(step, join);
    bool within = step->right->term->kind == TERM_SET
                      ? is_among(join->context->symbols, left, parts, count)
                      : left.kind == VALUE_INTEGER && left.integer >= parts[0].integer &&
                            left.integer <= parts[1].integer;
    return proceed_if(within, step, join);
}

static int enumerate_range(const Step *step, Join *join, Scalar next, int64_t last)
{
    for (; next.integer <= last; next.integer++) {
        int level = proceed_with(next, step, join);
        if (level < step->level || (level = spend(join, 1)) != ENDING_DONE)
            return level;
        if (next.integer == last)
            break;
    }
    return step->back;
}

static int run_enumerate(const Step *step, Join *join)
{
    uint32_t count = step->right->term->count;
    Scalar parts[count + 2];
    if (!evaluate_collection(step->right, join, parts))
        return suffer(step, join);
    if (step->right->term->kind == TERM_RANGE)
        return enumerate_range(step, join, parts[0], parts[1].integer);
    for (uint32_t i = 0; i < count; i++) {
        if (is_among(join->context->symbols, parts[i], parts, i))
            continue;
        int level = proceed_with(parts[i], step, join);
        if (level < step->level || (level = spend(join, 1)) != ENDING_DONE)
            return level;
    }
    return step->back;
}

static int run_not(const Step *step, Join *join)
{
    Ending ending = run_list(step->inner, join);
    return ending < ENDING_FOUND ? ending : proceed_if(ending == ENDING_DONE, step, join);
}

static int run_tally(const Step *step, Join *join)
{
    Tally *tally = &join->memory->tally;
    Symbols *symbols = join->context->symbols;
    Scalar scalar = {0};
    if (step->right && !evaluate(step->right, join, &scalar))
        return suffer(step, join);
    if (step->right && tally->kind == AGGREGATE_COUNT)
        tally_add_distinct(join->plan->arena, tally, scalar_value(symbols, scalar));
    if (!tally_add(join->plan->arena, tally, symbols, scalar))
        return suffer_problem(step, join, NOT_A_NUMBER, step->right ? step->right->term : NULL);
    return step->back;
}

static Ending run_inner(const Step *step, Join *join)
{
    Memory *outer = join->memory;
    join->memory = step->memory;
    Ending ending = run_list(step->inner, join);
    join->memory = outer;
    return ending;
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
    Ending ending = run_inner(step, join);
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
    const Probe *probe = &step->inner->probe;
    size_t count = probe->index ? find(probe, join->registers).count : probe->relation->visible;
    return count == 0 && step->subgoal->needs_rows ? outcome_problem(NO_RESULT)
                                                   : outcome_integer((int64_t)count);
}

static int run_aggregate(const Step *step, Join *join)
{
    Outcome outcome;
    Ending ending = ENDING_DONE;
    if (step->memory)
        ending = tally_group(step, join, &outcome);
    else
        outcome = count_list(step, join);
    if (ending != ENDING_DONE)
        return ending == ENDING_FAULTED ? suffer(step, join) : ending;
    if (outcome.problem)
        return suffer_problem(step, join, outcome.problem, NULL);
    if (!step->left)
        return proceed_with(outcome.result, step, join);
    Scalar left;
    if (!evaluate(step->left, join, &left))
        return suffer(step, join);
    return proceed_if(scalar_compare(join->context->symbols, left, outcome.result) == 0, step,
                      join);
}

static int run_collect(const Step *step, Join *join)
{
    Value row[step->registers.count + 1];
    gather(row, join->registers, step->registers.items, step->registers.count);
    relation_add(join->memory->collected, row, 1);
    return step->back;
}

static int run_groups(const Step *step, Join *join)
{
    Relation groups = relation_empty(arena_new(join->plan->arena), step->registers.count);
    step->memory->collected = &groups;
    int level = run_inner(step, join);
    step->memory->collected = NULL;
    if (level == ENDING_DONE)
        level = run_copy(step, join, step->registers,
                         (Matches){groups.rows.cells, (uint32_t)groups.rows.count});
    else if (level == ENDING_FAULTED)
        level = suffer(step, join);
    arena_free(groups.arena);
    return level;
}

static Filter *filter_of(const Step *step, Join *join)
{
    if (!join->filters) {
        join->arena = arena_new(join->plan->arena);
        join->filters = NEW_ARRAY(join->arena, Filter, join->plan->filters);
    }
    Filter *filter = &join->filters[step->target];
    if (!filter->seen.arena)
        filter->seen = relation_empty(join->arena, step->registers.count);
    return filter;
}

/* A filter that stops less than a third of what it is offered stands aside. */
static int run_distinct(const Step *step, Join *join)
{
    Filter *filter = filter_of(step, join);
    size_t known = filter->seen.rows.count;
    if (filter->offered > FILTER_TRIAL && 3 * known > 2 * filter->offered)
        return run(step + 1, join);
    Value row[step->registers.count + 1];
    gather(row, join->registers, step->registers.items, step->registers.count);
    relation_add(&filter->seen, row, 1);
    filter->offered++;
    return filter->seen.rows.count > known ? run(step + 1, join) : step->back;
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

size_t join_buffer_size(const Plan *plan)
{
    return BUFFER_VALUES + plan->rule->head.arity;
}

void join_start(Join *join, Plan *plan, Output output)
{
    for (size_t i = 0; i < plan->inputs.count; i++)
        if (plan->inputs.items[i].index)
            relation_update_index(plan->inputs.items[i].relation, plan->inputs.items[i].index);
    if (!plan->buffer) {
        plan->buffer = RAW_ARRAY(plan->arena, Value, join_buffer_size(plan));
        plan->patience = WORK_PER_POLL;
    }
    join->registers = plan->registers.items;
    join->buffer = plan->buffer;
    join->patience = join->earlier = plan->patience;
    join->plan = plan;
    join->context = plan->context;
    join->output = output;
    join->calculator.symbols = plan->context->symbols;
    join->calculator.scratch = plan->scratch;
    join->shared = false;
    join->memory = NULL;
    join->filters = NULL;
    join->arena = NULL;
}

Ending join_run(Join *join, Slice driver)
{
    join->driver = driver;
    join->next = join->buffer;
    join->end = join->buffer + BUFFER_VALUES;
    join->buffered = 0;
    Ending ending = run_list(join->plan->steps, join);
    if (join->buffered > 0)
        flush(join);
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
