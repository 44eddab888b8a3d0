#include "learn/network/feed.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A feature that is seldom set has a tiny deviation. No number is scaled to more than this. */
static const double FARTHEST = 8;

typedef struct Moments {
    double count, mean, spread, least, most;
} Moments;

/* Welford (1962). */
static void observe(Moments *moments, double x)
{
    double step = x - moments->mean;
    moments->least = moments->count > 0 ? MIN(moments->least, x) : x;
    moments->most = moments->count > 0 ? MAX(moments->most, x) : x;
    moments->mean += step / ++moments->count;
    moments->spread += step * (x - moments->mean);
}

static void measure(Feed *feed, Arena *arena, const Sample *sample, bool centred)
{
    size_t channels = feed->shape.channels;
    Moments *moments = NEW_ARRAY(arena, Moments, channels);
    for (size_t i = 0; i < sample->count; i++) {
        tensor_to_floats(sample->items[i], feed->spare);
        for (size_t at = 0; at < shape_size(feed->shape); at += channels)
            for (size_t channel = 0; channel < channels; channel++)
                observe(&moments[channel], feed->spare[at + channel]);
    }
    for (size_t i = 0; i < feed->shape.width * channels; i++) {
        const Moments *own = &moments[i % channels];
        double centre = centred ? own->mean : 0;
        double reach = fmax(own->most - centre, centre - own->least);
        double deviation = fmax(sqrt(own->spread / fmax(own->count, 1)), reach / FARTHEST);
        feed->centres[i] = (float)centre;
        feed->scales[i] = deviation > FLT_MIN ? (float)(1 / deviation) : 1;
    }
}

Feed feed_new(Arena *arena, const Network *network, const Sample *sample)
{
    Shape shape = network->input;
    size_t row = (size_t)shape.width * shape.channels;
    Feed feed = {shape, NULL, NEW_ARRAY(arena, float, row), NEW_ARRAY(arena, float, row),
                 RAW_ARRAY(arena, float, shape_size(shape))};
    /* Padding is made of zeros, which must stay zeros. */
    bool padded = network->layers.items[0].kind == LAYER_PAD;
    const Layer *first = &network->layers.items[padded];
    feed.layer = first->runs > 0 ? first : NULL;
    measure(&feed, arena, feed.layer ? sample : &(Sample){0}, !padded);
    return feed;
}

static size_t within(int64_t place, uint32_t size)
{
    return (size_t)(place < 0 ? 0 : MIN(place, size - 1));
}

void feed_tensor(const Feed *feed, const Tensor *tensor, int down, int across, float *out)
{
    Shape shape = feed->shape;
    size_t channels = shape.channels, row = shape.width * channels;
    size_t margin = within(across < 0 ? -across : across, shape.width) * channels;
    size_t first = across > 0 ? margin : 0, end = across > 0 ? row : row - margin;
    tensor_to_floats(tensor, feed->spare);
    for (int64_t y = 0; y < shape.height; y++, out += row) {
        const float *in = feed->spare + within(y - down, shape.height) * row + (margin - first);
        for (size_t i = first; i < end; i++)
            out[i] = (in[i - first] - feed->centres[i]) * feed->scales[i];
        for (size_t i = first; i-- > 0;)
            out[i] = out[i + channels];
        for (size_t i = end; i < row; i++)
            out[i] = out[i - channels];
    }
}

/* w (x - c) s + b = (w s) x + (b - w s c) */
static void refold(const Feed *feed, float *parameters, bool fold)
{
    const Layer *layer = feed->layer;
    if (!layer)
        return;
    float *weights = parameters + layer->first, *biases = weights + layer_biases(layer);
    for (size_t output = 0; output < layer->outputs; output++) {
        double offset = 0;
        for (size_t run = 0; run < layer->runs; run++, weights += whole_vectors(layer->run)) {
            for (size_t i = 0; i < layer->run; i++) {
                size_t channel = i % feed->shape.channels;
                float plain = fold ? weights[i] * feed->scales[channel] : weights[i];
                offset += (double)plain * feed->centres[channel];
                weights[i] = fold ? plain : plain / feed->scales[channel];
            }
        }
        biases[output] = (float)(biases[output] + (fold ? -offset : offset));
    }
}

void feed_fold(const Feed *feed, float *parameters)
{
    refold(feed, parameters, true);
}

void feed_unfold(const Feed *feed, float *parameters)
{
    refold(feed, parameters, false);
}
