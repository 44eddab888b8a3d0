#include "learn/adam.h"

#include <math.h>

static const float MEAN_DECAY = 0.9F, SQUARE_DECAY = 0.999F, EPSILON = 1e-8F;

ParameterGroup parameter_group(size_t count, float l1, float l2)
{
    ParameterGroup group = {.count = count, .least = -INFINITY, .most = INFINITY};
    for (int lane = 0; lane < LANES; lane++) {
        group.rate[lane] = 1;
        group.l1[lane] = l1;
        group.l2[lane] = l2;
    }
    return group;
}

Adam adam_new(Arena *arena, CpuLevel level, const ParameterGroup *groups, size_t group_count)
{
    Adam adam = {.level = level, .groups = groups, .group_count = group_count};
    for (size_t i = 0; i < group_count; i++)
        adam.count += groups[i].count;
    adam.gradient = arena_aligned(arena, adam.count, sizeof(float));
    adam.mean = arena_aligned(arena, adam.count, sizeof(float));
    adam.square = arena_aligned(arena, adam.count, sizeof(float));
    adam.mean_fade = adam.square_fade = 1;
    return adam;
}

/* One group's share of a step. */
typedef struct Update {
    ParameterGroup group; /* its rates scaled, and corrected for the bias of `square` */
    float correction;     /* for the bias of `mean` */
    float *weights, *gradient, *mean, *square;
} Update;

static ALWAYS_INLINE void update_lanes(const ParameterGroup *restrict group, float correction,
                                       float *restrict weights, float *restrict gradient,
                                       float *restrict mean, float *restrict square)
{
    for (int i = 0; i < LANES; i++) {
        float slope = gradient[i] + group->l2[i] * weights[i];
        gradient[i] = 0;
        mean[i] = MEAN_DECAY * mean[i] + (1 - MEAN_DECAY) * slope;
        square[i] = SQUARE_DECAY * square[i] + (1 - SQUARE_DECAY) * slope * slope;
        float stride = group->rate[i] / (sqrtf(square[i]) + EPSILON);
        float moved = weights[i] - stride * correction * mean[i];
        float shrink = stride * group->l1[i];
        float held = moved > shrink ? shrink : moved;
        moved -= held < -shrink ? -shrink : held;
        moved = moved < group->least ? group->least : moved;
        weights[i] = moved > group->most ? group->most : moved;
    }
}

static ALWAYS_INLINE void update_group(Update update)
{
    for (size_t at = 0; at < update.group.count; at += LANES)
        update_lanes(&update.group, update.correction, update.weights + at, update.gradient + at,
                     update.mean + at, update.square + at);
}

static void update_portable(const Update *update)
{
    update_group(*update);
}

static TARGET_AVX2 void update_avx2(const Update *update)
{
    update_group(*update);
}

static TARGET_AVX512 void update_avx512(const Update *update)
{
    update_group(*update);
}

void adam_step(Adam *adam, float *parameters, double rate)
{
    static void (*const kernels[])(const Update *) = {update_portable, update_avx2, update_avx512};
    adam->mean_fade *= MEAN_DECAY;
    adam->square_fade *= SQUARE_DECAY;
    size_t at = 0;
    for (size_t i = 0; i < adam->group_count; at += adam->groups[i++].count) {
        Update update = {.group = adam->groups[i],
                         .correction = (float)(1 / (1 - adam->mean_fade)),
                         .weights = parameters + at,
                         .gradient = adam->gradient + at,
                         .mean = adam->mean + at,
                         .square = adam->square + at};
        for (int lane = 0; lane < LANES; lane++)
            update.group.rate[lane] *= (float)(rate * sqrt(1 - adam->square_fade));
        kernels[adam->level](&update);
    }
}
