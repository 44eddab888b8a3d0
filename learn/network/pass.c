#include "learn/network/pass.h"

#include <math.h>

enum {
    GROUP = 4,               /* tensors that go through the layers together, within the cache */
    CHANNEL_GROUP = 8,       /* output channels in a piece of work */
    PARALLEL_WORK = 20000000 /* multiplications that pay for waking other threads */
};

static const LayerKernels *kernels_for(CpuLevel level)
{
#if CPU_HAS_X86_KERNELS
    if (level != CPU_PORTABLE)
        return level == CPU_AVX512 ? &avx512_layers : &avx2_layers;
#endif
    (void)level;
    return &portable_layers;
}

static Activations activations_new(Arena *arena, Shape shape, size_t capacity, bool adjoints)
{
    size_t stride = whole_vectors(shape_size(shape)) + LANES;
    return (Activations){arena_aligned(arena, capacity * stride, sizeof(float)),
                         adjoints ? arena_aligned(arena, capacity * stride, sizeof(float)) : NULL,
                         stride};
}

static void plan_patches(Arena *arena, Stage *stage, uint32_t width)
{
    const Layer *layer = stage->layer;
    uint32_t pitch = layer->in.width * layer->in.channels;
    Indices corners = {0}, filter = {0}, patch = {0};
    for (uint32_t y = 0; y < layer->out.height; y++)
        for (uint32_t x = 0; x < layer->out.width; x++)
            vec_push(arena, &corners, (y * pitch + x * layer->in.channels) * layer->stride);
    for (uint32_t run = 0; run < layer->runs; run++) {
        for (uint32_t at = 0; at < layer->run; at += width) {
            vec_push(arena, &filter, run * (uint32_t)whole_vectors(layer->run) + at);
            vec_push(arena, &patch, run * pitch + at);
        }
    }
    stage->corners = corners.items;
    stage->filter_places = filter.items;
    stage->patch_places = patch.items;
    stage->place_count = (uint32_t)patch.count;
    if (layer->kind == LAYER_CONV)
        stage->columns = arena_aligned(arena, whole_vectors(layer->outputs) * layer_fan_in(layer),
                                       sizeof(float));
}

Pass *pass_new(Arena *arena, const Network *network, CpuLevel level, size_t capacity, bool training)
{
    Pass *pass = NEW(arena, Pass);
    pass->network = network;
    pass->kernels = kernels_for(level);
    pass->stages = NEW_ARRAY(arena, Stage, network->layers.count);
    pass->noise = training ? NEW_ARRAY(arena, Random, capacity) : NULL;
    Activations in = activations_new(arena, network->input, capacity, false);
    for (size_t i = 0; i < network->layers.count; i++) {
        const Layer *layer = &network->layers.items[i];
        bool adjoints = training && (in.adjoints || layer->runs > 0);
        Stage *stage = &pass->stages[i];
        *stage = (Stage){.layer = layer, .in = in};
        in = stage->out = activations_new(arena, layer->out, capacity, adjoints);
        if (layer->kind == LAYER_MAXPOOL || layer->kind == LAYER_DROPOUT)
            stage->memo = activations_new(arena, layer->out, capacity, false).values;
        if (layer->runs > 0)
            plan_patches(arena, stage, pass->kernels->width);
        if (training && layer->kind == LAYER_CONV) {
            stage->active = RAW_ARRAY(arena, Active, capacity * shape_size(layer->out));
            stage->active_counts = RAW_ARRAY(arena, uint32_t, capacity * layer->outputs);
        }
        pass->work += shape_size(layer->out) * layer_fan_in(layer);
    }
    return pass;
}

static void arrange_columns(const Stage *stage, size_t width)
{
    const Layer *layer = stage->layer;
    const float *weights = stage->parameters;
    for (size_t output = 0; output < layer->outputs; output++) {
        size_t lane = output % width;
        float *column = stage->columns + (output - lane) * layer_fan_in(layer) + lane;
        for (size_t run = 0; run < layer->runs; run++, weights += whole_vectors(layer->run))
            for (size_t i = 0; i < layer->run; i++, column += width)
                *column = weights[i];
    }
}

void pass_set_parameters(Pass *pass, const float *parameters)
{
    for (size_t i = 0; i < pass->network->layers.count; i++) {
        Stage *stage = &pass->stages[i];
        stage->parameters = parameters + stage->layer->first;
        if (stage->columns)
            arrange_columns(stage, pass->kernels->width);
    }
}

float *pass_input(const Pass *pass, size_t index)
{
    return pass->stages->in.values + index * pass->stages->in.stride;
}

static void share_out(Pass *pass, size_t pieces, PoolTask *task, void *data)
{
    if (pass->pool && pass->count * pass->work >= PARALLEL_WORK) {
        pool_run(pass->pool, pieces, task, data);
        return;
    }
    for (size_t i = 0; i < pieces; i++)
        task(data, i, 0);
}

static size_t group_count(size_t count, size_t size)
{
    return (count + size - 1) / size;
}

static Range group_at(size_t index, size_t count, size_t size)
{
    return (Range){index * size, MIN((index + 1) * size, count)};
}

static void forward_group(void *data, size_t index, unsigned worker)
{
    (void)worker;
    const Pass *pass = data;
    unsigned mode = cpu_flush_denormals();
    for (size_t i = 0; i < pass->network->layers.count; i++) {
        const Stage *stage = &pass->stages[i];
        pass->kernels->layers[stage->layer->kind].forward(stage,
                                                          group_at(index, pass->count, GROUP));
    }
    cpu_restore_denormals(mode);
}

void pass_forward(Pass *pass, size_t count, bool noisy)
{
    for (size_t i = 0; i < pass->network->layers.count; i++)
        pass->stages[i].noise = noisy ? pass->noise : NULL;
    pass->count = count;
    share_out(pass, group_count(count, GROUP), forward_group, pass);
}

static const Stage *last_stage(const Pass *pass)
{
    return &pass->stages[pass->network->layers.count - 1];
}

static size_t output_place(const Stage *stage, size_t index, size_t output)
{
    Shape shape = stage->layer->out;
    size_t pixels = (size_t)shape.height * shape.width;
    return index * stage->out.stride + output % pixels * shape.channels + output / pixels;
}

void pass_probabilities(const Pass *pass, size_t index, double *out)
{
    const Stage *stage = last_stage(pass);
    size_t count = network_outputs(pass->network);
    double most = -INFINITY, total = 0;
    for (size_t i = 0; i < count; i++) {
        out[i] = stage->out.values[output_place(stage, index, i)];
        most = MAX(most, out[i]);
    }
    for (size_t i = 0; i < count; i++)
        total += out[i] = exp(out[i] - most);
    for (size_t i = 0; i < count; i++)
        out[i] /= total;
}

void pass_set_adjoints(Pass *pass, size_t index, const double *probabilities, const double *slopes)
{
    const Stage *stage = last_stage(pass);
    size_t count = network_outputs(pass->network);
    double mean = 0;
    for (size_t i = 0; i < count; i++)
        mean += probabilities[i] * slopes[i];
    for (size_t i = 0; stage->out.adjoints && i < count; i++)
        stage->out.adjoints[output_place(stage, index, i)] =
            (float)(probabilities[i] * (slopes[i] - mean));
}

static void backward_group(void *data, size_t index, unsigned worker)
{
    (void)worker;
    const Pass *pass = data;
    unsigned mode = cpu_flush_denormals();
    Range tensors = group_at(index, pass->count, GROUP);
    for (size_t i = pass->network->layers.count; i-- > 0;) {
        const Stage *stage = &pass->stages[i];
        if (stage->active)
            pass->kernels->sift(stage, tensors);
        if (stage->in.adjoints)
            pass->kernels->layers[stage->layer->kind].backward(stage, tensors);
    }
    cpu_restore_denormals(mode);
}

/* The pieces are the groups of output channels, layer after layer. */
static void weigh_group(void *data, size_t index, unsigned worker)
{
    (void)worker;
    const Pass *pass = data;
    const Stage *stage = pass->stages;
    for (; index >= group_count(stage->layer->outputs, CHANNEL_GROUP); stage++)
        index -= group_count(stage->layer->outputs, CHANNEL_GROUP);
    unsigned mode = cpu_flush_denormals();
    pass->kernels->weigh(stage, pass->count, group_at(index, stage->layer->outputs, CHANNEL_GROUP));
    cpu_restore_denormals(mode);
}

void pass_backward(Pass *pass, float *gradient)
{
    size_t pieces = 0;
    for (size_t i = 0; i < pass->network->layers.count; i++) {
        Stage *stage = &pass->stages[i];
        stage->gradient = gradient + stage->layer->first;
        pieces += group_count(stage->layer->outputs, CHANNEL_GROUP);
    }
    share_out(pass, group_count(pass->count, GROUP), backward_group, pass);
    share_out(pass, pieces, weigh_group, pass);
}
