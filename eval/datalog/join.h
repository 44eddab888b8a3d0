/* The interpreter of plans. */
#ifndef DLP_EVAL_DATALOG_JOIN_H
#define DLP_EVAL_DATALOG_JOIN_H

#include "eval/datalog/plan.h"

/* A range of the rows of a relation. */
typedef struct Slice {
    const Relation *relation;
    size_t from, to;
} Slice;

/* Where the rows of a plan go. */
typedef struct Output {
    Relation *relation; /* takes those that are new, unless there is a list */
    Rows *list;         /* takes them all, or those that the relation lacks if there is one */
    Arena *arena;       /* of the list */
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

/* One thread's run of a plan. */
typedef struct Join {
    Value *registers;
    Value *next, *end; /* the room in the buffer */
    size_t buffered;   /* rows */
    int64_t patience;  /* the work that is left before the budget is next looked at */
    int64_t earlier;   /* the work before the last look */
    Value *buffer;
    Plan *plan;
    Context *context;
    Slice driver; /* what the first step scans, if it has a relation */
    Output output;
    Calculator calculator;
    bool shared;    /* other threads run too: it may change nothing but its own output */
    Memory *memory; /* of the aggregate whose braces are running */
    Filter *filters;
    Arena *arena; /* of the filters, once there are any */
} Join;

/* The values that the buffer of a join for this plan must hold. */
size_t join_buffer_size(const Plan *plan);
/* Brings the plan's indexes up to date. The join has the plan's own registers and buffer. */
void join_start(Join *join, Plan *plan, Output output);
/* Runs all the steps, and empties the buffer. */
Ending join_run(Join *join, Slice driver);
/* About how many rows it has looked at. */
int64_t join_work(const Join *join);
/* Reports a fault, frees what the join holds, and tells whether all went well. */
bool join_finish(Join *join, Ending ending);

#endif
