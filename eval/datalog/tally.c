#include "eval/datalog/tally.h"

#include <math.h>
#include <stdlib.h>

void tally_start(Tally *tally, AggregateKind kind)
{
    tally->kind = kind;
    tally->count = 0;
    tally->integers = 0;
    tally->reals.count = 0;
    tally->values.count = 0;
}

bool tally_add(Arena *arena, Tally *tally, const Symbols *symbols, Scalar scalar)
{
    if (tally->kind == AGGREGATE_MIN || tally->kind == AGGREGATE_MAX) {
        int direction = tally->kind == AGGREGATE_MIN ? -1 : 1;
        if (tally->count == 0 || scalar_compare(symbols, scalar, tally->best) * direction > 0)
            tally->best = scalar;
    } else if (tally->kind != AGGREGATE_COUNT) {
        if (scalar.kind == VALUE_SYMBOL)
            return false;
        if (scalar.kind == VALUE_REAL)
            vec_push(arena, &tally->reals, scalar.real);
        else
            tally->integers += scalar.integer;
    }
    tally->count++;
    return true;
}

void tally_add_distinct(Arena *arena, Tally *tally, Value value)
{
    vec_push(arena, &tally->values, value);
}

static int by_word(const void *a, const void *b)
{
    Value x = *(const Value *)a, y = *(const Value *)b;
    return (x > y) - (x < y);
}

static int64_t count_distinct(Value *values, size_t count)
{
    qsort(values, count, sizeof(Value), by_word);
    int64_t distinct = 1;
    for (size_t i = 1; i < count; i++)
        distinct += values[i] != values[i - 1];
    return distinct;
}

static int by_size(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* Compensated, after Neumaier (1974). */
static double sum_reals(Tally *tally)
{
    if (tally->reals.count > 1)
        qsort(tally->reals.items, tally->reals.count, sizeof(double), by_size);
    double sum = (double)tally->integers, lost = 0;
    for (size_t i = 0; i < tally->reals.count; i++) {
        double term = tally->reals.items[i], next = sum + term;
        lost += fabs(sum) >= fabs(term) ? (sum - next) + term : (term - next) + sum;
        sum = next;
    }
    return isfinite(sum) ? sum + lost : sum;
}

Outcome tally_result(Tally *tally)
{
    if (tally->values.count > 0)
        return outcome_integer(count_distinct(tally->values.items, tally->values.count));
    if (tally->kind == AGGREGATE_COUNT)
        return outcome_integer(tally->count);
    if (tally->kind == AGGREGATE_SUM && tally->reals.count > 0)
        return outcome_real(sum_reals(tally));
    if (tally->kind == AGGREGATE_SUM)
        return tally->integers >= INT64_MIN && tally->integers <= INT64_MAX
                   ? outcome_integer((int64_t)tally->integers)
                   : outcome_problem(INTEGER_OVERFLOW);
    if (tally->count == 0)
        return outcome_problem(NO_RESULT);
    if (tally->kind != AGGREGATE_MEAN)
        return (Outcome){.result = tally->best};
    if (tally->reals.count == 0 && tally->integers % tally->count == 0)
        return outcome_integer((int64_t)(tally->integers / tally->count));
    return outcome_real(sum_reals(tally) / (double)tally->count);
}
