/* A plan: a rule as a list of steps. Each step finds the ways to extend the bindings so far, and
 * runs the next step for each. Variables and constants live in numbered registers.
 *
 * A step that is finished names the step to go on with, which skips alternatives that could only
 * repeat a failure or a result. That is how an existential variable stops at its first witness. */
#ifndef DLP_EVAL_DATALOG_STEP_H
#define DLP_EVAL_DATALOG_STEP_H

#include "eval/datalog/catalog.h"
#include "eval/datalog/expression.h"
#include "eval/datalog/tally.h"

typedef enum StepKind {
    STEP_SCAN,      /* probe: every row */
    STEP_LOOKUP,    /* probe: the rows with a key */
    STEP_RECALL,    /* the same, in a relation that later steps may add to */
    STEP_INTERSECT, /* probes: the shortest of their lists, with a test in the others */
    STEP_MEMBER,    /* probe */
    STEP_ABSENT,    /* probe */
    STEP_ASK,       /* demand, registers: the key; for the probe of the next step */
    STEP_COMPARE,   /* comparison, registers: its two sides */
    STEP_TEST,      /* comparison, left, right */
    STEP_ASSIGN,    /* target, right */
    STEP_WITHIN,    /* left, right: a range or a set */
    STEP_ENUMERATE, /* target, right: a range or a set */
    STEP_NOT,       /* inner */
    STEP_AGGREGATE, /* inner, registers: the group; target, or left to compare with */
    STEP_GROUPS,    /* inner, registers: the variables that it binds */
    STEP_DISTINCT,  /* registers: goes on only with values that it has not had */
    /* One of these ends each list. */
    STEP_EMIT,    /* registers: the head */
    STEP_TALLY,   /* right: the value, or NULL */
    STEP_COLLECT, /* registers */
    STEP_FOUND,
    STEP_FAIL,
    STEP_KIND_COUNT
} StepKind;

enum { MOST_INTERSECTED = 8 };

typedef struct Registers {
    uint32_t *items;
    uint32_t count;
} Registers;

typedef struct Probe {
    Relation *relation;
    Index *index;
    Registers row;     /* for each column */
    Registers key;     /* with an index */
    Registers outputs; /* for each column of a match */
} Probe;

typedef struct Plan Plan;

/* What a step keeps from one time to the next. A plan that has any runs on one thread. */
typedef struct Memory {
    Vec(Value) matches; /* of STEP_RECALL */
    Tally tally;
    RowSet groups;         /* the costly ones of an aggregate ... */
    Vec(Outcome) outcomes; /* ... and their results */
    Relation *collected;   /* by STEP_COLLECT, in an arena of its own */
} Memory;

/* A fault is an error only if the rest of the body can hold without the step. */
typedef struct Remainder {
    const Subgoals *body;
    const bool *placed; /* for each subgoal, whether it is not part of the rest */
    const bool *bound;
    Rule rule; /* these two are made at the first fault */
    Plan *plan;
} Remainder;

typedef struct Step {
    StepKind kind;
    int level;      /* its place in the list */
    int back;       /* where to go on once all its matches are tried */
    int retreat;    /* ... and if it has none */
    bool quiet;     /* a fault only makes it fail */
    bool completes; /* a lookup whose one output is all that the head still lacks */
    Probe probe;
    Registers registers;
    uint32_t target;
    Comparison comparison;
    const Expression *left, *right;
    const struct Step *inner;
    const Probe *probes;
    uint32_t probe_count;
    const uint32_t *preview; /* of a scan: the columns that are the key of the next step, or NULL */
    Demand *demand;
    const Subgoal *subgoal;
    Memory *memory;
    Remainder *remainder;
} Step;

/* A relation that a plan reads, and the size beyond which the plan should be made again. */
typedef struct Input {
    Relation *relation;
    Index *index; /* or NULL */
    size_t limit;
    Columns small; /* ... or if one of these columns gets a value that is not a small integer */
} Input;

struct Plan {
    Arena *arena;
    Context *context;
    Catalog *catalog;
    const Rule *rule;
    const Step *steps;
    Vec(Value) registers; /* the variables, then constants and spare ones */
    Vec(Input) inputs;
    double driving;   /* how many rows it was made for */
    bool serial;      /* it changes something other than its output */
    bool repeats;     /* it may give a row more than once */
    uint32_t filters; /* how many STEP_DISTINCT it has; `target` numbers them */
    /* A variable that only the first scan and the head have, each once; or NONE. See Slice. */
    uint32_t carried;
    size_t fewest_for_batches; /* rows, below which they did not pay */
    Arena *scratch;            /* for functions of text, or NULL */
    Value *buffer;             /* for rows on their way out */
    int64_t patience;          /* the work that is left before the budget is next looked at */
};

static inline const Step *plan_last_step(const Plan *plan)
{
    const Step *last = plan->steps;
    while (last->kind < STEP_EMIT)
        last++;
    return last;
}

#endif
