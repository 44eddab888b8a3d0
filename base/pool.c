#include "base/pool.h"

#include "base/cpu.h"

#include <sched.h>
#include <signal.h>

typedef struct Job {
    PoolTask *task;
    void *data;
    size_t count;
    atomic_size_t next;
    atomic_bool exhausted;
} Job;

typedef struct Worker {
    Pool *pool;
    unsigned number;
    pthread_t thread;
} Worker;

struct Pool {
    unsigned size, started; /* worker 0 is the caller, and is always started */
    Worker *workers;
    bool lingers; /* there is a core for each thread to wait on */
    atomic_bool in_use;
    pthread_mutex_t lock; /* guards all that follows */
    pthread_cond_t posted, rested;
    Job *job;           /* open for workers to join, or NULL */
    atomic_uint serial; /* of the latest job, so that a worker joins each only once */
    atomic_uint busy;
    bool closing;
};

typedef struct Shift {
    Job *job;
    unsigned worker;
} Shift;

static void take_pieces(void *data)
{
    const Shift *shift = data;
    Job *job = shift->job;
    size_t index;
    while (!job->exhausted && (index = atomic_fetch_add(&job->next, 1)) < job->count)
        job->task(job->data, index, shift->worker);
}

static void work_on(Job *job, unsigned worker)
{
    if (!arena_guard(take_pieces, &(Shift){job, worker}))
        job->exhausted = true;
}

/* Waking a thread takes as long as a short job, so it first waits a moment without sleeping, for as
 * long as `word` is, or is not, `value`. */
static void linger(const Pool *pool, const atomic_uint *word, unsigned value, bool equal)
{
    const double moment = 300e-6;
    double end = clock_seconds() + moment;
    while (pool->lingers && (*word == value) == equal && clock_seconds() < end)
        sched_yield();
}

static void *serve(void *data)
{
    const Worker *worker = data;
    Pool *pool = worker->pool;
    unsigned served = 0;
    pthread_mutex_lock(&pool->lock);
    while (!pool->closing) {
        Job *job = pool->job;
        if (!job || served == pool->serial) {
            pthread_cond_wait(&pool->posted, &pool->lock);
            continue;
        }
        served = pool->serial;
        pool->busy++;
        pthread_mutex_unlock(&pool->lock);
        work_on(job, worker->number);
        pthread_mutex_lock(&pool->lock);
        if (--pool->busy == 0)
            pthread_cond_signal(&pool->rested);
        pthread_mutex_unlock(&pool->lock);
        linger(pool, &pool->serial, served, true);
        pthread_mutex_lock(&pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

/* Workers block signals, which thus reach the main thread. One that cannot start is done without.
 */
static void start_workers(Pool *pool)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    for (; pool->started < pool->size; pool->started++) {
        Worker *worker = &pool->workers[pool->started];
        *worker = (Worker){.pool = pool, .number = pool->started};
        if (pthread_create(&worker->thread, NULL, serve, worker) != 0)
            break;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void close_pool(void *data)
{
    Pool *pool = data;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->posted);
    pthread_mutex_unlock(&pool->lock);
    for (unsigned i = 1; i < pool->started; i++)
        pthread_join(pool->workers[i].thread, NULL);
    pthread_cond_destroy(&pool->posted);
    pthread_cond_destroy(&pool->rested);
    pthread_mutex_destroy(&pool->lock);
}

Pool *pool_new(Arena *arena, unsigned size)
{
    Pool *pool = NEW(arena, Pool);
    pool->size = size > 0 ? size : cpu_count();
    pool->started = 1;
    pool->lingers = pool->size <= cpu_count();
    pool->workers = NEW_ARRAY(arena, Worker, pool->size);
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->posted, NULL);
    pthread_cond_init(&pool->rested, NULL);
    arena_defer(arena, close_pool, pool);
    return pool;
}

unsigned pool_size(const Pool *pool)
{
    return pool->size;
}

unsigned pool_width(const Pool *pool)
{
    return pool && !pool->in_use ? pool->size : 1;
}

static void share(Pool *pool, Job *job)
{
    if (pool->started < pool->size)
        start_workers(pool);
    pthread_mutex_lock(&pool->lock);
    pool->job = job;
    pool->serial++;
    pthread_cond_broadcast(&pool->posted);
    pthread_mutex_unlock(&pool->lock);

    work_on(job, 0);
    linger(pool, &pool->busy, 0, false);

    pthread_mutex_lock(&pool->lock);
    pool->job = NULL;
    while (pool->busy > 0)
        pthread_cond_wait(&pool->rested, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

void pool_run(Pool *pool, size_t count, PoolTask *task, void *data)
{
    if (count < 2 || pool->size < 2 || atomic_exchange(&pool->in_use, true)) {
        for (size_t index = 0; index < count; index++)
            task(data, index, 0);
        return;
    }
    Job job = {.task = task, .data = data, .count = count};
    share(pool, &job);
    pool->in_use = false;
    if (job.exhausted)
        arena_exhausted();
}
