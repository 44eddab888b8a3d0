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

/* Runs pieces 0 to `count` - 1, handed out in order, and waits for them. From inside a piece, it
 * runs them on that thread alone. If one runs out of memory, the caller unwinds once all rest. */
void pool_run(Pool *pool, size_t count, PoolTask *task, void *data);

#endif
