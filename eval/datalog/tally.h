/* The running state of an aggregate. Its result does not depend on the order of the values. */
#ifndef DLP_EVAL_DATALOG_TALLY_H
#define DLP_EVAL_DATALOG_TALLY_H

#include "eval/datalog/scalar.h"

typedef struct Tally {
    AggregateKind kind;
    int64_t count;
    Scalar best;
    __extension__ __int128 integers; /* their sum */
    Vec(double) reals;               /* summed at the end, in sorted order */
    Vec(Value) values;               /* of a count of distinct values, with repeats */
} Tally;

/* Starts again, but keeps its memory. */
void tally_start(Tally *tally, AggregateKind kind);
/* False if the aggregate needs a number and this is none. */
bool tally_add(Arena *arena, Tally *tally, const Symbols *symbols, Scalar scalar);
/* For a count in which equal values count once. */
void tally_add_distinct(Arena *arena, Tally *tally, Value value);
/* NO_RESULT over no values, except for count and sum. */
Outcome tally_result(Tally *tally);

#endif
