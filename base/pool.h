/* Worker threads, started when they are first needed. */
#ifndef DLP_BASE_POOL_H
#define DLP_BASE_POOL_H

#include "base/arena.h"

typedef struct Pool Pool;

/* Does piece `index` of a job. `worker` is below pool_size(), and no two pieces of one job have the
 * same at once, so it may pick scratch space; it must not affect a result. */
typedef void PoolTask(void *data, size_t index, unsigned worker);

/* The threads end with the arena. `size` counts the calling thread; 0 is one for each core. */
Pool *pool_new(Arena *arena, unsigned size);
unsigned pool_size(const Pool *pool);
/* The threads that a job would get now: 1 from inside a piece, or if `pool` is NULL. */
unsigned pool_width(const Pool *pool);

/* Runs pieces 0 to `count` - 1, handed out in order, and waits for them. From inside a piece, it
 * runs them on that thread alone. If one runs out of memory, the caller unwinds once all rest. */
void pool_run(Pool *pool, size_t count, PoolTask *task, void *data);

/* For a job that is cut into one equal part for each thread. */

enum { MOST_PARTS = 16 };

/* As many parts of `count` things as leaves each at least `least`. For one, `pool` may be NULL. */
static inline size_t pool_parts(const Pool *pool, size_t count, size_t least)
{
    size_t parts = count / least < MOST_PARTS ? count / least : MOST_PARTS;
    return parts < 2 ? 1 : parts < pool_width(pool) ? parts : pool_width(pool);
}

typedef struct Range {
    size_t from, to;
} Range;

static inline Range range_of_part(size_t count, size_t part, size_t parts)
{
    return (Range){count * part / parts, count * (part + 1) / parts};
}

static inline bool range_has(Range range, size_t place)
{
    return place - range.from < range.to - range.from;
}

#endif
