/* The kernels of conv and linear, for one kind of vector. See kernels.h.
 *
 * Forwards they are dense. Backwards, relu and maxpool leave most adjoints at 0, so both gradients
 * are sums over the others alone: of filters for the input, and of patches for the weights. */
#ifndef DLP_LEARN_NETWORK_FILTERS_H
#define DLP_LEARN_NETWORK_FILTERS_H

#include "eval/vm/vector.h"
#include "learn/network/stage.h"

#include <string.h>

/* Sums that are kept in registers at once: enough to hide the latency of two multipliers. */
enum { TILE = 8 };
#define UNROLLED _Pragma("GCC unroll 8")

VECTOR_FUNCTION Vector load(const float *from)
{
    Vector vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

VECTOR_FUNCTION void store(float *to, Vector vector)
{
    memcpy(to, &vector, sizeof vector);
}

static inline size_t output_pixels(const Layer *layer)
{
    return (size_t)layer->out.height * layer->out.width;
}

/* One block of channels for TILE pixels from `first` on. The last pixel stands in for any beyond
 * it. */
VECTOR_FUNCTION void conv_tile(const Stage *stage, const float *in, float *out, size_t block,
                               size_t first)
{
    const Layer *layer = stage->layer;
    size_t last = output_pixels(layer) - 1, pitch = (size_t)layer->in.width * layer->in.channels;
    const float *column = stage->columns + block * layer_fan_in(layer), *patches[TILE];
    Vector sums[TILE];
    UNROLLED
    for (size_t i = 0; i < TILE; i++) {
        patches[i] = in + stage->corners[MIN(first + i, last)];
        sums[i] = load(stage->parameters + layer_biases(layer) + block);
    }
    for (size_t start = 0; start < layer->runs * pitch; start += pitch) {
        for (size_t at = start, end = start + layer->run; at < end; at++, column += WIDTH) {
            Vector weights = load(column);
            UNROLLED
            for (size_t i = 0; i < TILE; i++)
                sums[i] = MULTIPLY_ADD(splat(patches[i][at]), weights, sums[i]);
        }
    }
    UNROLLED
    for (size_t i = 0; i < TILE; i++)
        store(out + MIN(first + i, last) * layer->outputs + block, sums[i]);
}

/* The last block of channels spills into the next pixel, so it goes first. */
static VECTOR_TARGET void conv_forward(const Stage *stage, Range tensors)
{
    const Layer *layer = stage->layer;
    for (size_t n = tensors.from; n < tensors.to; n++)
        for (size_t block = (layer->outputs + WIDTH - 1) / WIDTH; block-- > 0;)
            for (size_t pixel = 0; pixel < output_pixels(layer); pixel += TILE)
                conv_tile(stage, stage->in.values + n * stage->in.stride,
                          stage->out.values + n * stage->out.stride, block * WIDTH, pixel);
}

typedef float Quad __attribute__((vector_size(4 * sizeof(float))));

VECTOR_FUNCTION float sum_of_lanes(Vector vector)
{
    union {
        Vector whole;
        Quad quads[WIDTH / 4];
    } parts = {vector};
    Quad sum = parts.quads[0];
    UNROLLED
    for (size_t i = 1; i < WIDTH / 4; i++)
        sum += parts.quads[i];
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

/* TILE / 2 outputs from `first` on, for two tensors. */
VECTOR_FUNCTION void linear_tile(const Stage *stage, const size_t tensors[2], size_t first)
{
    const Layer *layer = stage->layer;
    size_t last = layer->outputs - 1;
    const float *ins[TILE], *filters[TILE];
    Vector sums[TILE];
    UNROLLED
    for (size_t i = 0; i < TILE; i++) {
        ins[i] = stage->in.values + tensors[i % 2] * stage->in.stride;
        filters[i] = stage->parameters + MIN(first + i / 2, last) * layer_filter_size(layer);
        sums[i] = splat(0);
    }
    for (size_t at = 0; at < layer->run; at += WIDTH) {
        UNROLLED
        for (size_t i = 0; i < TILE; i++)
            sums[i] = MULTIPLY_ADD(load(ins[i] + at), load(filters[i] + at), sums[i]);
    }
    const float *biases = stage->parameters + layer_biases(layer);
    UNROLLED
    for (size_t i = 0; i < TILE; i++) {
        size_t output = MIN(first + i / 2, last);
        stage->out.values[tensors[i % 2] * stage->out.stride + output] =
            sum_of_lanes(sums[i]) + biases[output];
    }
}

static VECTOR_TARGET void linear_forward(const Stage *stage, Range tensors)
{
    for (size_t output = 0; output < stage->layer->outputs; output += TILE / 2)
        for (size_t n = tensors.from; n < tensors.to; n += 2)
            linear_tile(stage, (size_t[]){n, MIN(n + 1, tensors.to - 1)}, output);
}

/* A weighted sum of filters that is added to a patch, or one of patches that is added to a filter.
 * Its summands are gathered, and added up whenever their room may run out. */
enum { SUMMAND_ROOM = 256 };

typedef struct Sum {
    float *target;
    const uint32_t *target_places, *source_places;
    size_t place_count;
    float factors[SUMMAND_ROOM];
    const float *sources[SUMMAND_ROOM];
} Sum;

VECTOR_FUNCTION void add_tile(const Sum *sum, size_t count, size_t first, size_t size)
{
    Vector sums[TILE];
    size_t places[TILE];
    UNROLLED
    for (size_t i = 0; i < size; i++) {
        sums[i] = splat(0);
        places[i] = sum->source_places[first + i];
    }
    for (size_t term = 0; term < count; term++) {
        Vector factor = splat(sum->factors[term]);
        UNROLLED
        for (size_t i = 0; i < size; i++)
            sums[i] = MULTIPLY_ADD(factor, load(sum->sources[term] + places[i]), sums[i]);
    }
    UNROLLED
    for (size_t i = 0; i < size; i++) {
        float *target = sum->target + sum->target_places[first + i];
        store(target, load(target) + sums[i]);
    }
}

/* Each size is compiled on its own, so that its sums stay in registers. Returns the new count. */
static VECTOR_TARGET size_t add_up(const Sum *sum, size_t count)
{
    size_t first = 0, end = count > 0 ? sum->place_count : 0;
    for (; (end - first) % 5 != 0 && end - first >= TILE; first += TILE)
        add_tile(sum, count, first, TILE);
    for (; end - first >= 5; first += 5)
        add_tile(sum, count, first, 5);
    for (; end - first >= 3; first += 3)
        add_tile(sum, count, first, 3);
    for (; first < end; first++)
        add_tile(sum, count, first, 1);
    return 0;
}

static inline void begin_sum(Sum *sum, const uint32_t *target_places, const uint32_t *source_places,
                             size_t place_count)
{
    sum->target_places = target_places;
    sum->source_places = source_places;
    sum->place_count = place_count;
}

/* Returns the new count. It has no branch, since which adjoints are 0 cannot be predicted. */
static inline size_t gather(Sum *sum, size_t count, float factor, const float *source)
{
    uint32_t bits;
    memcpy(&bits, &factor, sizeof bits);
    sum->factors[count] = factor;
    sum->sources[count] = source;
    return count + (bits != 0);
}

VECTOR_FUNCTION void spread_pixel(const Stage *stage, const float *adjoints, Sum *sum)
{
    size_t outputs = stage->layer->outputs, filter_size = layer_filter_size(stage->layer);
    for (size_t first = 0; first < outputs; first += SUMMAND_ROOM) {
        size_t count = 0, end = MIN(first + SUMMAND_ROOM, outputs);
        for (size_t output = first; output < end; output++)
            count = gather(sum, count, adjoints[output], stage->parameters + output * filter_size);
        add_up(sum, count);
    }
}

static VECTOR_TARGET void filters_backward(const Stage *stage, Range tensors)
{
    const Layer *layer = stage->layer;
    Sum sum;
    begin_sum(&sum, stage->patch_places, stage->filter_places, stage->place_count);
    for (size_t n = tensors.from; n < tensors.to; n++) {
        float *in = stage->in.adjoints + n * stage->in.stride;
        const float *out = stage->out.adjoints + n * stage->out.stride;
        memset(in, 0, stage->in.stride * sizeof *in);
        for (size_t pixel = 0; pixel < output_pixels(layer); pixel++) {
            sum.target = in + stage->corners[pixel];
            spread_pixel(stage, out + pixel * layer->outputs, &sum);
        }
    }
}

/* A bit for each of up to 64 numbers that is not 0. */
VECTOR_FUNCTION uint64_t nonzero_bits(const float *numbers, size_t count)
{
    uint64_t bits = 0;
    for (size_t at = 0; at < MIN(count, 64); at += WIDTH) {
        Vector vector = load(numbers + at);
        bits |= (uint64_t)NONZERO_LANES(vector) << at;
    }
    return count < 64 ? bits & (((uint64_t)1 << count) - 1) : bits;
}

static VECTOR_TARGET void sift(const Stage *stage, Range tensors)
{
    size_t outputs = stage->layer->outputs, pixels = output_pixels(stage->layer);
    /* Divides exactly, since a tensor's places have at most 24 bits. */
    size_t size = outputs * pixels, shift = 24 + 32 - (size_t)__builtin_clz((uint32_t)outputs);
    uint64_t reciprocal = ((uint64_t)1 << shift) / outputs + 1;
    for (size_t n = tensors.from; n < tensors.to; n++) {
        const float *adjoints = stage->out.adjoints + n * stage->out.stride;
        Active *active = stage->active + n * size;
        uint32_t *counts = memset(stage->active_counts + n * outputs, 0, outputs * sizeof *counts);
        for (size_t first = 0; first < size; first += 64) {
            for (uint64_t bits = nonzero_bits(adjoints + first, size - first); bits;
                 bits &= bits - 1) {
                size_t at = first + (size_t)__builtin_ctzll(bits);
                size_t pixel = at * reciprocal >> shift, channel = at - pixel * outputs;
                active[channel * pixels + counts[channel]++] =
                    (Active){adjoints[at], stage->corners[pixel]};
            }
        }
    }
}

/* These two add up the patches of one channel, and return the sum of its adjoints. */
VECTOR_FUNCTION float weigh_conv(const Stage *stage, size_t tensor_count, size_t channel, Sum *sum)
{
    size_t count = 0;
    float total = 0;
    for (size_t n = 0; n < tensor_count; n++) {
        const float *in = stage->in.values + n * stage->in.stride;
        size_t list = n * stage->layer->outputs + channel;
        const Active *active = stage->active + list * output_pixels(stage->layer);
        for (const Active *end = active + stage->active_counts[list]; active < end; active++) {
            sum->factors[count] = active->adjoint;
            sum->sources[count++] = in + active->corner;
            total += active->adjoint;
            if (count == SUMMAND_ROOM)
                count = add_up(sum, count);
        }
    }
    add_up(sum, count);
    return total;
}

VECTOR_FUNCTION float weigh_linear(const Stage *stage, size_t tensor_count, size_t channel,
                                   Sum *sum)
{
    size_t count = 0;
    float total = 0;
    for (size_t n = 0; n < tensor_count; n++) {
        float adjoint = stage->out.adjoints[n * stage->out.stride + channel];
        count = gather(sum, count, adjoint, stage->in.values + n * stage->in.stride);
        total += adjoint;
        if (count == SUMMAND_ROOM)
            count = add_up(sum, count);
    }
    add_up(sum, count);
    return total;
}

/* A run of a patch is followed by more of the input, which must not reach a filter's zeros. */
VECTOR_FUNCTION void clear_filling(const Layer *layer, float *filter)
{
    size_t used = layer->run % WIDTH;
    static const float lanes[LANES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    Mask kept = load(lanes) < splat((float)used);
    for (size_t run = 0; used > 0 && run < layer->runs; run++) {
        float *last = filter + run * whole_vectors(layer->run) + layer->run - used;
        store(last, only(kept, load(last)));
    }
}

static VECTOR_TARGET void weigh(const Stage *stage, size_t count, Range channels)
{
    Sum sum;
    begin_sum(&sum, stage->filter_places, stage->patch_places, stage->place_count);
    for (size_t channel = channels.from; channel < channels.to; channel++) {
        sum.target = stage->gradient + channel * layer_filter_size(stage->layer);
        stage->gradient[layer_biases(stage->layer) + channel] +=
            stage->layer->kind == LAYER_CONV ? weigh_conv(stage, count, channel, &sum)
                                             : weigh_linear(stage, count, channel, &sum);
        clear_filling(stage->layer, sum.target);
    }
}

#endif
