#include "base/random.h"

#include <math.h>

/* Box and Muller (1958). */
double random_normal(Random *random)
{
    double radius = sqrt(-2 * log(1 - random_uniform(random)));
    return radius * cos(2 * M_PI * random_uniform(random));
}

void random_shuffle(Random *random, uint32_t *items, size_t count)
{
    for (size_t i = count; i > 1; i--) {
        uint32_t other = random_below(random, (uint32_t)i), moved = items[other];
        items[other] = items[i - 1];
        items[i - 1] = moved;
    }
}

uint32_t *random_permutation(Random *random, Arena *arena, size_t count)
{
    uint32_t *items = RAW_ARRAY(arena, uint32_t, count);
    for (size_t i = 0; i < count; i++)
        items[i] = (uint32_t)i;
    random_shuffle(random, items, count);
    return items;
}
