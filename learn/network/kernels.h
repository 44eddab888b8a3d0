/* The forward and backward code of each layer, for one kind of vector. The including file first
 * defines what eval/vm/vector.h asks for, MULTIPLY_ADD(x, y, z) for x y + z, and NONZERO_LANES(x)
 * for an integer with a bit for each lane that is not 0. */
#ifndef DLP_LEARN_NETWORK_KERNELS_H
#define DLP_LEARN_NETWORK_KERNELS_H

#include "learn/network/filters.h"

/* Where in the input the window of an output pixel starts. */
static inline size_t window_corner(const Layer *layer, size_t y, size_t x)
{
    return (y * layer->in.width + x) * layer->stride * layer->in.channels;
}

/* The memo gets the place of each maximum, counted from the corner: the first, if several tie. */
VECTOR_FUNCTION void pool_window(const Layer *layer, size_t window, const float *corner, float *out,
                                 float *memo)
{
    Vector best = load(corner), winner = splat(0);
    UNROLLED
    for (size_t i = 1; i < window * window; i++) {
        size_t place = (i / window * layer->in.width + i % window) * layer->in.channels;
        Vector candidate = load(corner + place);
        Mask wins = candidate > best;
        winner = either(wins, (Vector)((Mask){0} + (RealBits)place), winner);
        best = either(wins, candidate, best);
    }
    store(out, best);
    store(memo, winner);
}

VECTOR_FUNCTION void pool_tensor(const Stage *stage, size_t n, size_t window)
{
    const Layer layer = *stage->layer; /* a copy, which no store can change */
    const float *in = stage->in.values + n * stage->in.stride;
    float *out = stage->out.values + n * stage->out.stride;
    float *memo = stage->memo + n * stage->out.stride;
    size_t at = 0;
    for (size_t y = 0; y < layer.out.height; y++)
        for (size_t x = 0; x < layer.out.width; x++, at += layer.in.channels)
            for (size_t channel = 0; channel < layer.in.channels; channel += WIDTH)
                pool_window(&layer, window, in + window_corner(&layer, y, x) + channel,
                            out + at + channel, memo + at + channel);
}

static VECTOR_TARGET void maxpool_forward(const Stage *stage, Range tensors)
{
    for (size_t n = tensors.from; n < tensors.to; n++) {
        if (stage->layer->window == 2)
            pool_tensor(stage, n, 2);
        else
            pool_tensor(stage, n, stage->layer->window);
    }
}

static VECTOR_TARGET void maxpool_backward(const Stage *stage, Range tensors)
{
    const Layer *layer = stage->layer;
    for (size_t n = tensors.from; n < tensors.to; n++) {
        float *in = stage->in.adjoints + n * stage->in.stride;
        size_t at = n * stage->out.stride;
        memset(in, 0, stage->in.stride * sizeof *in);
        for (size_t y = 0; y < layer->out.height; y++) {
            for (size_t x = 0; x < layer->out.width; x++) {
                float *corner = in + window_corner(layer, y, x);
                for (size_t channel = 0; channel < layer->in.channels; channel++, at++) {
                    uint32_t place;
                    memcpy(&place, &stage->memo[at], sizeof place);
                    corner[place + channel] += stage->out.adjoints[at];
                }
            }
        }
    }
}

VECTOR_FUNCTION Vector logistic(Vector x)
{
    return 1 / (1 + vector_exp(-x));
}

/* The layers that treat each number alone, given where it lies. */
VECTOR_FUNCTION Vector activate(const Stage *stage, LayerKind kind, size_t at)
{
    Vector x = load(stage->in.values + at);
    switch (kind) {
    case LAYER_RELU:
        return only(~(x <= 0), x); /* what is not a number must show in the loss */
    case LAYER_TANH:
        return 2 * logistic(2 * x) - 1;
    case LAYER_SIGMOID:
        return logistic(x);
    case LAYER_DROPOUT:
        return stage->noise ? x * load(stage->memo + at) : x;
    default:
        return (x - (float)stage->layer->mean) / (float)stage->layer->deviation;
    }
}

VECTOR_FUNCTION Vector differentiate(const Stage *stage, LayerKind kind, size_t at)
{
    Vector y = load(stage->out.values + at), adjoint = load(stage->out.adjoints + at);
    switch (kind) {
    case LAYER_RELU:
        return only(y > 0, adjoint);
    case LAYER_TANH:
        return adjoint * (1 - y * y);
    case LAYER_SIGMOID:
        return adjoint * y * (1 - y);
    case LAYER_DROPOUT:
        return only(load(stage->memo + at) > 0, adjoint * load(stage->memo + at));
    default:
        return adjoint / (float)stage->layer->deviation;
    }
}

VECTOR_FUNCTION void each_number(const Stage *stage, Range tensors, LayerKind kind, bool forward)
{
    const Stage own = *stage; /* a copy, which no store can change */
    size_t size = shape_size(own.layer->in);
    for (size_t n = tensors.from; n < tensors.to; n++) {
        for (size_t at = n * own.in.stride, end = at + size; at < end; at += WIDTH) {
            if (forward)
                store(own.out.values + at, activate(&own, kind, at));
            else
                store(own.in.adjoints + at, differentiate(&own, kind, at));
        }
    }
}

#define ELEMENTWISE(name, kind)                                                                    \
    static VECTOR_TARGET void name##_forward(const Stage *stage, Range tensors)                    \
    {                                                                                              \
        each_number(stage, tensors, kind, true);                                                   \
    }                                                                                              \
    static VECTOR_TARGET void name##_backward(const Stage *stage, Range tensors)                   \
    {                                                                                              \
        each_number(stage, tensors, kind, false);                                                  \
    }

ELEMENTWISE(relu, LAYER_RELU)
ELEMENTWISE(tanh, LAYER_TANH)
ELEMENTWISE(sigmoid, LAYER_SIGMOID)
ELEMENTWISE(scale, LAYER_SCALE)
ELEMENTWISE(mask, LAYER_DROPOUT)

/* What is kept grows, so that the expectation is what prediction gives. */
static void dropout_forward(const Stage *stage, Range tensors)
{
    double share = stage->layer->share;
    float factor = (float)(1 / (1 - share));
    for (size_t n = tensors.from; stage->noise && n < tensors.to; n++)
        for (size_t i = 0; i < shape_size(stage->layer->in); i++)
            stage->memo[n * stage->out.stride + i] =
                factor * (float)(random_uniform(&stage->noise[n]) >= share);
    mask_forward(stage, tensors);
}

/* The border keeps the zeros that it started with. */
static void pad(const Stage *stage, Range tensors, bool forward)
{
    const Layer *layer = stage->layer;
    size_t channels = layer->in.channels, row = layer->in.width * channels;
    for (size_t n = tensors.from; n < tensors.to; n++) {
        for (size_t y = 0; y < layer->in.height; y++) {
            size_t in = n * stage->in.stride + y * row;
            size_t out = n * stage->out.stride +
                         ((y + layer->padding) * layer->out.width + layer->padding) * channels;
            if (forward)
                memcpy(stage->out.values + out, stage->in.values + in, row * sizeof(float));
            else
                memcpy(stage->in.adjoints + in, stage->out.adjoints + out, row * sizeof(float));
        }
    }
}

static void pad_forward(const Stage *stage, Range tensors)
{
    pad(stage, tensors, true);
}

static void pad_backward(const Stage *stage, Range tensors)
{
    pad(stage, tensors, false);
}

#define LAYER_KERNELS                                                                              \
    WIDTH,                                                                                         \
        {[LAYER_CONV] = {conv_forward, filters_backward},                                          \
         [LAYER_LINEAR] = {linear_forward, filters_backward},                                      \
         [LAYER_MAXPOOL] = {maxpool_forward, maxpool_backward},                                    \
         [LAYER_RELU] = {relu_forward, relu_backward},                                             \
         [LAYER_TANH] = {tanh_forward, tanh_backward},                                             \
         [LAYER_SIGMOID] = {sigmoid_forward, sigmoid_backward},                                    \
         [LAYER_DROPOUT] = {dropout_forward, mask_backward},                                       \
         [LAYER_SCALE] = {scale_forward, scale_backward},                                          \
         [LAYER_PAD] = {pad_forward, pad_backward}},                                               \
        sift, weigh

#endif
