#include "eval/datalog/interval.h"

Interval interval_of_column(const Value *cells, size_t count, uint32_t arity, uint32_t column)
{
    Value low = NO_VALUE, high = 0;
    for (size_t i = 0; i < count; i++) {
        Value value = cells[i * arity + column];
        low = MIN(low, value);
        high = MAX(high, value);
    }
    return (Interval){low, high - low + 1};
}

static Interval interval_between(uint64_t low, uint64_t end)
{
    return (Interval){(Value)low, (uint32_t)MIN(end - low, UINT32_MAX)};
}

static uint64_t interval_end(Interval interval)
{
    return (uint64_t)interval.low + interval.width;
}

Interval interval_union(Interval a, Interval b)
{
    return interval_between(MIN(a.low, b.low), MAX(interval_end(a), interval_end(b)));
}

Interval interval_widen(Interval interval, Interval before)
{
    if (before.width == 0)
        return interval;
    uint32_t spare = interval_union(interval, before).width / 4;
    uint64_t low = interval.low < before.low ? interval.low - MIN(interval.low, spare) : before.low;
    uint64_t end = interval_end(interval) > interval_end(before) ? interval_end(interval) + spare
                                                                 : interval_end(before);
    return interval_between(low, MIN(end, NO_VALUE));
}

Interval interval_of_words(Interval interval)
{
    uint64_t end = (interval_end(interval) + WORD_BITS - 1) / WORD_BITS * WORD_BITS;
    return interval_between((uint64_t)interval.low / WORD_BITS * WORD_BITS, end);
}
