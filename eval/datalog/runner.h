/* What the interpreters of the steps share. Each runs the next step by a call, for each match. */
#ifndef DLP_EVAL_DATALOG_RUNNER_H
#define DLP_EVAL_DATALOG_RUNNER_H

#include "eval/datalog/step.h"

enum { WORK_PER_POLL = 1 << 14 };

/* A range of the rows of a relation; or, with `batches`, of the slots of an index over them. */
typedef struct Slice {
    const Relation *relation;
    size_t from, to;
    const Index *batches;
    /* NULL, or a bit for each row from `screened` on: whether it passes the step after the scan. */
    const uint64_t *passed;
    size_t screened;
} Slice;

/* Where the rows of a plan go. */
typedef struct Output {
    Relation *relation; /* takes those that are new, unless there is a list */
    Rows *list;
    Arena *arena; /* of the list */
    bool sifted;  /* the list is spared the rows that the relation has */
} Output;

/* A step returns the level to go on at, or one of these. */
typedef enum Ending {
    ENDING_DONE = -1,
    ENDING_FOUND = -2,   /* a test has its match */
    ENDING_FAULTED = -3, /* the calculator says how */
    ENDING_STOPPED = -4, /* an error was reported */
    ENDING_DECLINED = -5 /* it met something that only the main thread may do */
} Ending;

/* What a STEP_DISTINCT has had. */
typedef struct Filter {
    Relation seen;
    size_t offered;
} Filter;

typedef struct Join Join;
typedef int Runner(const Step *step, Join *join);

/* One thread's run of a plan. */
struct Join {
    Value *registers;
    Runner *const *runners; /* for each kind of step */
    Value *buffer, *next, *end;
    size_t buffered;  /* rows */
    int64_t patience; /* the work that is left before the budget is next looked at */
    int64_t earlier;  /* the work before the last look */
    Matches batch;    /* the values of the plan's carried variable; none if it has just one */
    KeyedBits batch_bits;
    size_t emitted; /* rows that have left the buffer */
    Plan *plan;
    Context *context;
    Slice driver; /* what the first step scans, if it has a relation */
    Output output;
    Calculator calculator;
    Runner *recover; /* tells where to go on after the calculator's fault */
    bool shared;     /* other threads run too: it may change nothing but what is its own */
    unsigned thread;
    Memory *memory; /* of the aggregate whose braces are running */
    Filter *filters;
    Arena *arena; /* NULL until join_arena() */
};

static ALWAYS_INLINE int run(const Step *step, Join *join)
{
    return join->runners[step->kind](step, join);
}

/* From the first step of a list, where there is no level to go back to. */
static inline Ending run_list(const Step *first, Join *join)
{
    int level = run(first, join);
    return MIN(level, ENDING_DONE);
}

static ALWAYS_INLINE int proceed_if(bool condition, const Step *step, Join *join)
{
    return condition ? run(step + 1, join) : step->retreat;
}

/* ENDING_DONE if work may go on. */
static inline Ending poll_budget(Join *join)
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

/* About how many rows it has looked at. */
static inline int64_t join_work(const Join *join)
{
    return join->earlier - join->patience;
}

/* Lives as long as the run. */
static inline Arena *join_arena(Join *join)
{
    return join->arena ? join->arena : (join->arena = arena_new(join->plan->arena));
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

#endif
