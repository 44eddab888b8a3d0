/* A layer at work on a batch of tensors, and the kernels that do that work.
 *
 * Tensors lie as in io/tensor.h, so the channels of a pixel need not fill a vector. Kernels store
 * whole vectors all the same, in rising order, so that each mends what the one before spilled.
 * What spills from the last lands in the slack after the tensor, and is only ever multiplied by
 * the zeros that fill up a filter. */
#ifndef DLP_LEARN_NETWORK_STAGE_H
#define DLP_LEARN_NETWORK_STAGE_H

#include "base/random.h"
#include "learn/network/layer.h"

/* What passes from one layer to the next. */
typedef struct Activations {
    float *values;
    float *adjoints; /* NULL where nothing before has weights, and when predicting */
    size_t stride;   /* from one tensor to the next, slack included */
} Activations;

/* An adjoint that is not 0, and where the patch starts that its output was made from. */
typedef struct Active {
    float adjoint;
    uint32_t corner;
} Active;

typedef struct Stage {
    const Layer *layer;
    Activations in, out;
    const float *parameters; /* the layer's own, as is the gradient */
    float *gradient;
    float *memo;   /* like out.values: where maxpool found each maximum; dropout's factors */
    Random *noise; /* for each tensor; NULL when predicting */
    /* Of conv and linear: */
    const uint32_t *corners; /* for each pixel of the output, where its patch starts in the input */
    /* The vectors of a filter, and their counterparts in a patch. */
    const uint32_t *filter_places, *patch_places;
    uint32_t place_count;
    float *columns; /* of conv: the filters side by side, in blocks of a vector's width */
    /* Of conv, for each tensor and output channel: room for every pixel, and how much of it is
     * taken. */
    Active *active;
    uint32_t *active_counts;
} Stage;

typedef struct LayerKernel {
    /* These two work on the given tensors. `backward` sets the adjoints of the input. */
    void (*forward)(const Stage *stage, Range tensors);
    void (*backward)(const Stage *stage, Range tensors);
} LayerKernel;

typedef struct LayerKernels {
    uint32_t width; /* of a vector */
    LayerKernel layers[LAYER_KIND_COUNT];
    /* Lists the active outputs of a conv, once their adjoints are set. */
    void (*sift)(const Stage *stage, Range tensors);
    /* Adds to the gradient of some output channels of a conv or linear, from `count` tensors. */
    void (*weigh)(const Stage *stage, size_t count, Range channels);
} LayerKernels;

extern const LayerKernels portable_layers, avx2_layers, avx512_layers;

#endif
