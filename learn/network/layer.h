/* The layers of a network: how each is written, what shape it gives, and where its weights lie. */
#ifndef DLP_LEARN_NETWORK_LAYER_H
#define DLP_LEARN_NETWORK_LAYER_H

#include "eval/vm/machine.h"
#include "io/tensor.h"
#include "parser/ast.h"

typedef enum LayerKind {
    LAYER_CONV,
    LAYER_LINEAR,
    LAYER_MAXPOOL,
    LAYER_RELU,
    LAYER_TANH,
    LAYER_SIGMOID,
    LAYER_DROPOUT,
    LAYER_SCALE,
    LAYER_PAD, /* not written: it stands before a conv that has padding */
    LAYER_KIND_COUNT
} LayerKind;

/* A linear layer is a conv whose window is its whole input. So in both, an output channel is the
 * product of a filter with a patch of the input: `runs` rows of `run` adjacent numbers. A filter
 * is stored run by run, each filled up with zeros to whole vectors; the biases follow the last. */
typedef struct Layer {
    LayerKind kind;
    uint32_t outputs;                 /* channels, of conv and linear */
    uint32_t window, stride, padding; /* of conv and maxpool */
    double share;                     /* that dropout drops */
    double mean, deviation;           /* scale gives (x - mean) / deviation */
    Location where;
    /* Set by layer_connect(): */
    Shape in, out;
    uint32_t runs, run; /* 0 for a layer without weights */
    size_t first;       /* of its parameters, among those of the network */
} Layer;

typedef Vec(Layer) Layers;

static inline size_t whole_vectors(size_t count)
{
    return (count + LANES - 1) / LANES * LANES;
}

static inline size_t layer_filter_size(const Layer *layer)
{
    return layer->runs * whole_vectors(layer->run);
}

/* Where the biases start among the layer's parameters. */
static inline size_t layer_biases(const Layer *layer)
{
    return layer->outputs * layer_filter_size(layer);
}

static inline size_t layer_parameter_count(const Layer *layer)
{
    return layer_biases(layer) + whole_vectors(layer->outputs);
}

/* How many inputs an output depends on. */
static inline size_t layer_fan_in(const Layer *layer)
{
    return (size_t)layer->runs * layer->run;
}

/* Where a weight lies among the layer's parameters. `index` counts as PyTorch does: by output,
 * input channel, row and column. */
size_t layer_weight_place(const Layer *layer, size_t index);

/* Reads the list of a `network` statement. `*input` is set if it starts with input(...). */
bool layers_read(Context *context, Arena *arena, const Term *list, Layers *out, Shape *input);
void layer_print(Text *out, const Layer *layer);
/* Works out what the layer makes of its input, or reports why it cannot take it. */
bool layer_connect(Context *context, Arena *scratch, Layer *layer, Shape input);

#endif
