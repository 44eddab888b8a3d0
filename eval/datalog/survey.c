#include "eval/datalog/survey.h"

#include <math.h>
#include <string.h>

typedef struct Bounding {
    const Rows *rows;
    uint32_t column;
    size_t parts;
    Interval intervals[MOST_PARTS];
} Bounding;

static void bound_part(void *data, size_t part, unsigned worker)
{
    Bounding *bounding = data;
    const Rows *rows = bounding->rows;
    Range own = range_of_part(rows->count, part, bounding->parts);
    (void)worker;
    bounding->intervals[part] = interval_of_column(rows_at(rows, own.from), own.to - own.from,
                                                   rows->arity, bounding->column);
}

Interval survey_interval(Pool *pool, const Rows *rows, uint32_t column)
{
    Bounding bounding = {rows, column, .parts = pool_parts(pool, rows->count, ROWS_PER_PART)};
    pool_run(pool, bounding.parts, bound_part, &bounding);
    Interval interval = bounding.intervals[0];
    for (size_t i = 1; i < bounding.parts; i++)
        interval = interval_union(interval, bounding.intervals[i]);
    return interval;
}

enum { REGISTERS = 64 };

/* HyperLogLog, after Flajolet et al. (2007), with linear counting for the small range. */
typedef struct Sketch {
    const Rows *rows;
    Columns key;
    size_t parts;
    uint8_t ranks[MOST_PARTS][REGISTERS];
} Sketch;

static void sketch_part(void *data, size_t part, unsigned worker)
{
    Sketch *sketch = data;
    const Rows rows = *sketch->rows;
    const Columns others = sketch->key & (sketch->key - 1);
    const Range own = range_of_part(rows.count, part, sketch->parts);
    /* The least of the hashes, after the bits that choose the register, has the most zeros. */
    uint64_t least[REGISTERS];
    memset(least, 0xff, sizeof least);
    (void)worker;
    for (size_t i = own.from, first = (size_t)__builtin_ctzll(sketch->key); i < own.to; i++) {
        const Value *row = rows_at(&rows, i);
        uint64_t hash = row_hash(&row[first], 1);
        for (Columns rest = others; rest; rest &= rest - 1)
            hash = row_hash((Value[]){row[__builtin_ctzll(rest)], hash >> 32}, 2);
        if (hash * REGISTERS < least[hash_place(hash, REGISTERS)])
            least[hash_place(hash, REGISTERS)] = hash * REGISTERS;
    }
    for (size_t i = 0; i < REGISTERS; i++)
        sketch->ranks[part][i] =
            least[i] == UINT64_MAX ? 0 : (uint8_t)(__builtin_clzll(least[i] | 1) + 1);
}

double survey_keys(Pool *pool, const Rows *rows, Columns key)
{
    Sketch sketch = {rows, key, .parts = pool_parts(pool, rows->count, ROWS_PER_PART)};
    pool_run(pool, sketch.parts, sketch_part, &sketch);
    double sum = 0, unused = 0;
    for (size_t i = 0; i < REGISTERS; i++) {
        uint32_t rank = 0;
        for (size_t part = 0; part < sketch.parts; part++)
            rank = MAX(rank, sketch.ranks[part][i]);
        sum += 1 / (double)((uint64_t)1 << MIN(rank, 63));
        unused += rank == 0;
    }
    double estimate = 0.709 * REGISTERS * REGISTERS / sum;
    return estimate < 2.5 * REGISTERS && unused > 0 ? REGISTERS * log(REGISTERS / unused)
                                                    : estimate;
}
