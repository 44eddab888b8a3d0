/* Seeded random numbers. Each piece of parallel work draws from a stream of its own, named by its
 * index and never by its thread, so that a seed gives one result at any number of threads. */
#ifndef DLP_BASE_RANDOM_H
#define DLP_BASE_RANDOM_H

#include "base/hash.h"

typedef struct Random {
    uint64_t state;
} Random;

static inline Random random_stream(uint64_t seed, uint64_t stream)
{
    return (Random){hash_combine(hash_word(seed + 1), stream)};
}

static inline uint64_t random_next(Random *random)
{
    random->state += 0x9e3779b97f4a7c15U;
    return hash_word(random->state);
}

/* In [0, bound). */
static inline uint32_t random_below(Random *random, uint32_t bound)
{
    return (uint32_t)((random_next(random) >> 32) * bound >> 32);
}

/* In [0, 1). */
static inline double random_uniform(Random *random)
{
    return (double)(random_next(random) >> 11) * 0x1p-53;
}

double random_normal(Random *random);
void random_shuffle(Random *random, uint32_t *items, size_t count);
/* The numbers below `count`, shuffled. */
uint32_t *random_permutation(Random *random, Arena *arena, size_t count);

#endif
