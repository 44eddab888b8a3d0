#include "learn/network/network.h"

#include "base/random.h"
#include "parser/print.h"

#include <math.h>
#include <string.h>

Network *network_read(Context *context, Arena *arena, Value name, const Term *list, Location where)
{
    Network *network = COPY_ARRAY(arena, Network, (&(Network){.name = name, .where = where}), 1);
    Shape input = {0};
    if (!layers_read(context, arena, list, &network->layers, &input))
        return NULL;
    return shape_size(input) > 0 ? network_connect(context, arena, network, input) : network;
}

Network *network_connect(Context *context, Arena *arena, const Network *network, Shape input)
{
    Network *connected = network_with(arena, network, NULL);
    connected->input = input;
    connected->layers = (Layers){0};
    connected->parameter_count = 0;
    for (size_t i = 0; i < network->layers.count; i++) {
        Layer layer = network->layers.items[i];
        if (!layer_connect(context, arena, &layer, input))
            return NULL;
        layer.first = connected->parameter_count;
        connected->parameter_count += layer_parameter_count(&layer);
        if (connected->parameter_count > MAX_PARAMETERS) {
            report_error(context, layer.where, "with this layer the network has over %d weights",
                         MAX_PARAMETERS);
            return NULL;
        }
        vec_push(arena, &connected->layers, layer);
        input = layer.out;
    }
    return connected;
}

Network *network_with(Arena *arena, const Network *network, const float *parameters)
{
    Network *copy = COPY_ARRAY(arena, Network, network, 1);
    copy->parameters = parameters;
    return copy;
}

/* Uniform, with a variance of gain^2 / fan-in. */
static void initialise_layer(const Layer *layer, double gain, Random *random, float *parameters)
{
    double bound = gain * sqrt(3.0 / (double)layer_fan_in(layer));
    for (size_t run = 0; run < (size_t)layer->outputs * layer->runs; run++)
        for (size_t i = 0; i < layer->run; i++)
            parameters[run * whole_vectors(layer->run) + i] =
                (float)(bound * (2 * random_uniform(random) - 1));
}

void network_initialise(const Network *network, uint64_t seed, float *parameters)
{
    memset(parameters, 0, network->parameter_count * sizeof *parameters);
    for (size_t i = 0; i < network->layers.count; i++) {
        const Layer *layer = &network->layers.items[i];
        Random random = random_stream(seed, i);
        if (layer->runs > 0)
            initialise_layer(layer, 1, &random, parameters + layer->first);
    }
}

void network_print(Text *out, const Symbols *symbols, const Network *network)
{
    text_puts(out, "network ");
    print_value(out, symbols, network->name);
    const char *before = " = [";
    if (network_is_connected(network)) {
        text_printf(out, " = [%s", shape_describe(out->arena, network->input));
        before = ", ";
    }
    for (size_t i = 0; i < network->layers.count; i++) {
        if (network->layers.items[i].kind == LAYER_PAD)
            continue;
        text_puts(out, before);
        layer_print(out, &network->layers.items[i]);
        before = ", ";
    }
    text_puts(out, "].");
}
