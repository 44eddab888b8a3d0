#include "learn/network/layer.h"

#include "parser/clause.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MAX_LAYERS = 256 };

static const struct {
    const char *name;
    uint32_t least, most; /* arguments */
    const char *usage;
} FORMS[LAYER_PAD] = {
    [LAYER_CONV] = {"conv", 2, 4, "conv(channels, size), then perhaps a stride and a padding"},
    [LAYER_LINEAR] = {"linear", 1, 1, "linear(outputs)"},
    [LAYER_MAXPOOL] = {"maxpool", 1, 2, "maxpool(size), or maxpool(size, stride)"},
    [LAYER_RELU] = {"relu", 0, 0, "relu"},
    [LAYER_TANH] = {"tanh", 0, 0, "tanh"},
    [LAYER_SIGMOID] = {"sigmoid", 0, 0, "sigmoid"},
    [LAYER_DROPOUT] = {"dropout", 1, 1, "dropout(share)"},
    [LAYER_SCALE] = {"scale", 2, 2, "scale(mean, deviation)"},
};

size_t layer_weight_place(const Layer *layer, size_t index)
{
    size_t fan_in = layer_fan_in(layer), pixels = fan_in / layer->in.channels;
    size_t within = index % fan_in;
    size_t in_patch = within % pixels * layer->in.channels + within / pixels;
    return index / fan_in * layer_filter_size(layer) +
           in_patch / layer->run * whole_vectors(layer->run) + in_patch % layer->run;
}

/* "" unless the term is a symbol or a call. */
static const char *name_of(const Symbols *symbols, const Term *term)
{
    bool named = term->kind == TERM_CALL ||
                 (term->kind == TERM_CONSTANT && value_kind(symbols, term->value) == VALUE_SYMBOL);
    return named ? value_text(symbols, term->value) : "";
}

/* NAN unless the argument is a number. */
static double real_argument(const Symbols *symbols, const Term *call, uint32_t index)
{
    const Term *term = &call->args[index];
    bool number = term->kind == TERM_CONSTANT && value_kind(symbols, term->value) != VALUE_SYMBOL;
    return number ? value_real(symbols, term->value) : NAN;
}

/* Leaves `*out` alone if the call has no such argument. */
static bool read_size(Context *context, const Term *call, uint32_t index, uint32_t least,
                      uint32_t *out)
{
    if (index >= call->count)
        return true;
    double size = real_argument(context->symbols, call, index);
    if (!(size >= least && size <= MAX_TENSOR_SIZE && size == floor(size)))
        return report_error(context, call->args[index].where,
                            "this must be a whole number from %u to %d", least, MAX_TENSOR_SIZE);
    *out = (uint32_t)size;
    return true;
}

static bool read_scale(Context *context, const Term *call, Layer *layer)
{
    layer->mean = real_argument(context->symbols, call, 0);
    layer->deviation = real_argument(context->symbols, call, 1);
    if (!(fabs(layer->mean) <= FLT_MAX))
        return report_error(context, call->args[0].where, "the mean must be a number");
    if (!(layer->deviation >= FLT_MIN && layer->deviation <= FLT_MAX))
        return report_error(context, call->args[1].where, "the deviation must be a number above 0");
    return true;
}

static bool read_arguments(Context *context, const Term *call, Layer *layer)
{
    switch (layer->kind) {
    case LAYER_MAXPOOL:
        return read_size(context, call, 0, 1, &layer->window) &&
               read_size(context, call, call->count - 1, 1, &layer->stride);
    case LAYER_DROPOUT:
        layer->share = real_argument(context->symbols, call, 0);
        return (layer->share >= 0 && layer->share < 1) ||
               report_error(context, call->args[0].where,
                            "the share to drop must be at least 0 and below 1");
    case LAYER_SCALE:
        return read_scale(context, call, layer);
    default:
        return read_size(context, call, 0, 1, &layer->outputs) &&
               read_size(context, call, 1, 1, &layer->window) &&
               read_size(context, call, 2, 1, &layer->stride) &&
               read_size(context, call, 3, 0, &layer->padding);
    }
}

static bool report_unknown(Context *context, const Term *term, const char *name)
{
    if (strcmp(name, "input") == 0)
        return report_error(context, term->where, "input(...) must be the first layer");
    report_error(context, term->where, "this is not a layer");
    if (strcmp(name, "softmax") == 0)
        return report_hint(context, "a neural predicate ends with a softmax of its own");
    if (strcmp(name, "flatten") == 0)
        return report_hint(context, "linear takes an input of any shape");
    return report_hint(context, "the layers are input, conv, maxpool, relu, tanh, sigmoid, linear, "
                                "dropout and scale");
}

static bool read_layer(Context *context, const Term *term, Layer *layer)
{
    const char *name = name_of(context->symbols, term);
    for (size_t kind = 0; kind < COUNT_OF(FORMS); kind++) {
        if (strcmp(name, FORMS[kind].name) != 0)
            continue;
        if (term->count < FORMS[kind].least || term->count > FORMS[kind].most)
            return report_error(context, term->where, "this layer is written %s",
                                FORMS[kind].usage);
        *layer = (Layer){.kind = (LayerKind)kind, .stride = 1, .where = term->where};
        return read_arguments(context, term, layer);
    }
    return report_unknown(context, term, name);
}

static bool read_input(Context *context, const Term *call, Shape *input)
{
    if (call->count < 1 || call->count > 3)
        return report_error(context, call->where,
                            "this layer is written input(features), input(height, width) or "
                            "input(channels, height, width)");
    *input = (Shape){1, 1, 1};
    uint32_t *sizes[] = {&input->channels, &input->height, &input->width};
    for (uint32_t i = 0; i < call->count; i++)
        if (!read_size(context, call, i, 1, sizes[i + (call->count == 2)]))
            return false;
    return shape_in_range(*input) ||
           report_error(context, call->where, "a tensor holds at most %d numbers", MAX_TENSOR_SIZE);
}

bool layers_read(Context *context, Arena *arena, const Term *list, Layers *out, Shape *input)
{
    if (list->count > MAX_LAYERS)
        return report_error(context, list->where, "a network has at most %d layers", MAX_LAYERS);
    uint32_t at = list->count > 0 && strcmp(name_of(context->symbols, list->args), "input") == 0;
    if (at > 0 && !read_input(context, list->args, input))
        return false;
    for (; at < list->count; at++) {
        Layer layer = {0};
        if (!read_layer(context, &list->args[at], &layer))
            return false;
        if (layer.padding > 0)
            vec_push(arena, out,
                     (Layer){.kind = LAYER_PAD, .padding = layer.padding, .where = layer.where});
        vec_push(arena, out, layer);
    }
    return out->count > 0 ||
           report_error(context, list->where, "a network needs a layer, such as linear(10)");
}

static void print_arguments(Text *out, const Layer *layer)
{
    if (layer->kind == LAYER_CONV) {
        text_printf(out, "%u, %u", layer->outputs, layer->window);
        if (layer->stride > 1 || layer->padding > 0)
            text_printf(out, ", %u", layer->stride);
        if (layer->padding > 0)
            text_printf(out, ", %u", layer->padding);
    } else if (layer->kind == LAYER_LINEAR) {
        text_printf(out, "%u", layer->outputs);
    } else if (layer->kind == LAYER_MAXPOOL) {
        text_printf(out, "%u", layer->window);
        if (layer->stride != layer->window)
            text_printf(out, ", %u", layer->stride);
    } else if (layer->kind == LAYER_DROPOUT) {
        text_real(out, layer->share);
    } else {
        text_real(out, layer->mean);
        text_puts(out, ", ");
        text_real(out, layer->deviation);
    }
}

void layer_print(Text *out, const Layer *layer)
{
    text_puts(out, FORMS[layer->kind].name);
    if (FORMS[layer->kind].most > 0) {
        text_putc(out, '(');
        print_arguments(out, layer);
        text_putc(out, ')');
    }
}

static bool slide_window(Context *context, Layer *layer)
{
    Shape in = layer->in;
    const char *name = FORMS[layer->kind].name;
    if (shape_is_vector(in) && layer->window > 1)
        return report_error(context, layer->where,
                            "%s needs an image, but its input here is a vector of %u", name,
                            in.channels);
    if (layer->window > MIN(in.height, in.width))
        return report_error(context, layer->where,
                            "the window of this %s is %u by %u, but its input is only %u by %u",
                            name, layer->window, layer->window, in.height, in.width);
    layer->out.height = (in.height - layer->window) / layer->stride + 1;
    layer->out.width = (in.width - layer->window) / layer->stride + 1;
    return true;
}

bool layer_connect(Context *context, Arena *scratch, Layer *layer, Shape input)
{
    layer->in = layer->out = input;
    if (layer->window > 0 && !slide_window(context, layer))
        return false;
    if (layer->kind == LAYER_CONV) {
        layer->out.channels = layer->outputs;
        layer->runs = layer->window;
        layer->run = layer->window * input.channels;
    } else if (layer->kind == LAYER_LINEAR) {
        layer->out = (Shape){layer->outputs, 1, 1};
        layer->runs = 1;
        layer->run = (uint32_t)shape_size(input);
    } else if (layer->kind == LAYER_PAD) {
        layer->out.height += 2 * layer->padding;
        layer->out.width += 2 * layer->padding;
    }
    return shape_in_range(layer->out) ||
           report_error(context, layer->where,
                        "from %s this layer would make more than the %d numbers of a tensor",
                        shape_describe(scratch, input), MAX_TENSOR_SIZE);
}
