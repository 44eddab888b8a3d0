/* Every kind of kernel against a plain network in doubles, laid out as PyTorch's, and its gradient
 * against that network's finite differences. */
#include "learn/network/feed.h"
#include "learn/network/pass.h"
#include "tests/unit/support.h"

#include <math.h>
#include <string.h>

enum { BATCH = 5, PROBES = 6 };

static const char *const NETWORKS[] = {
    "input(1, 14, 14), conv(6, 5), maxpool(2), relu, conv(16, 3), linear(21), relu, linear(10)",
    "input(3, 9, 7), conv(19, 3, 2, 1), tanh, conv(5, 2, 1, 2), maxpool(3, 2), sigmoid, linear(3)",
    "input(2, 5, 6), scale(0.5, 2), conv(33, 1), scale(-1, 3), maxpool(2), conv(2, 2)",
    "input(37), dropout(0.3), linear(300), dropout(0.5), tanh, linear(270), linear(4)",
    "input(1, 26, 26), conv(2, 2), linear(2)",
    "input(1), linear(2)"};

typedef struct Trial {
    Arena *arena;
    const Network *network;
    float *parameters;
    Tensor tensors[BATCH];
    Pass *pass;
} Trial;

static float *random_floats(Arena *arena, Random *random, size_t count)
{
    float *numbers = RAW_ARRAY(arena, float, count);
    for (size_t i = 0; i < count; i++)
        numbers[i] = (float)(3 * random_uniform(random) - 1);
    return numbers;
}

static Trial trial_of(Fixture *fixture, const char *layers)
{
    Arena *arena = fixture->arena;
    Statement statement =
        fixture_statement(fixture, text_format(arena, "network net = [%s].", layers));
    Trial trial = {.arena = arena,
                   .network = network_read(fixture->context, arena, statement.name.name,
                                           &statement.term, NOWHERE)};
    assert_non_null(trial.network);
    Random random = random_stream(1, 2);
    trial.parameters = arena_aligned(arena, trial.network->parameter_count, sizeof(float));
    network_initialise(trial.network, 3, trial.parameters);
    for (size_t i = 0; i < trial.network->layers.count; i++) {
        const Layer *layer = &trial.network->layers.items[i];
        for (size_t k = 0; k < layer->outputs; k++)
            trial.parameters[layer->first + layer_biases(layer) + k] =
                (float)(random_uniform(&random) / 4);
    }
    Shape shape = trial.network->input;
    for (size_t n = 0; n < BATCH; n++)
        trial.tensors[n] =
            (Tensor){0, shape, false, random_floats(arena, &random, shape_size(shape))};
    return trial;
}

/* The plain network keeps its numbers channel by channel; the kernels, pixel by pixel. */
static size_t plain_place(Shape shape, size_t channel, size_t y, size_t x)
{
    return (channel * shape.height + y) * shape.width + x;
}

static size_t kernel_place(Shape shape, size_t place)
{
    size_t pixels = (size_t)shape.height * shape.width;
    return place % pixels * shape.channels + place / pixels;
}

static double plain_filter(const Layer *layer, const float *parameters, const double *in,
                           size_t output, size_t y, size_t x)
{
    size_t height = layer->window ? layer->window : layer->in.height;
    size_t width = layer->window ? layer->window : layer->in.width;
    size_t weight = output * layer_fan_in(layer);
    double sum = parameters[layer_biases(layer) + output];
    for (size_t channel = 0; channel < layer->in.channels; channel++)
        for (size_t i = 0; i < height * width; i++)
            sum += parameters[layer_weight_place(layer, weight++)] *
                   in[plain_place(layer->in, channel, y * layer->stride + i / width,
                                  x * layer->stride + i % width)];
    return sum;
}

static double plain_pool(const Layer *layer, const double *in, size_t channel, size_t y, size_t x)
{
    double most = -INFINITY;
    for (size_t i = 0; i < (size_t)layer->window * layer->window; i++)
        most = fmax(most, in[plain_place(layer->in, channel, y * layer->stride + i / layer->window,
                                         x * layer->stride + i % layer->window)]);
    return most;
}

static double plain_number(const Stage *stage, size_t n, const double *in, size_t place)
{
    const Layer *layer = stage->layer;
    size_t x = place % layer->out.width, y = place / layer->out.width % layer->out.height;
    size_t channel = place / layer->out.width / layer->out.height;
    switch (layer->kind) {
    case LAYER_CONV:
    case LAYER_LINEAR:
        return plain_filter(layer, stage->parameters, in, channel, y, x);
    case LAYER_MAXPOOL:
        return plain_pool(layer, in, channel, y, x);
    case LAYER_RELU:
        return fmax(in[place], 0);
    case LAYER_TANH:
        return tanh(in[place]);
    case LAYER_SIGMOID:
        return 1 / (1 + exp(-in[place]));
    case LAYER_DROPOUT:
        return in[place] * stage->memo[n * stage->out.stride + kernel_place(layer->out, place)];
    case LAYER_SCALE:
        return (in[place] - layer->mean) / layer->deviation;
    default:
        y -= layer->padding;
        x -= layer->padding;
        return y < layer->in.height && x < layer->in.width
                   ? in[plain_place(layer->in, channel, y, x)]
                   : 0;
    }
}

/* The probability of class n for tensor n, with the classes taken round and round. */
static double plain_probability(const Trial *trial, size_t n)
{
    Arena *arena = arena_new(trial->arena);
    Shape shape = trial->network->input;
    double *in = RAW_ARRAY(arena, double, shape_size(shape)), total = 0;
    for (size_t i = 0; i < shape_size(shape); i++)
        in[i] = ((const float *)trial->tensors[n].data)[kernel_place(shape, i)];
    for (size_t i = 0; i < trial->network->layers.count; i++) {
        const Stage *stage = &trial->pass->stages[i];
        shape = stage->layer->out;
        double *out = RAW_ARRAY(arena, double, shape_size(shape));
        for (size_t place = 0; place < shape_size(shape); place++)
            out[place] = plain_number(stage, n, in, place);
        in = out;
    }
    for (size_t i = 0; i < shape_size(shape); i++)
        total += exp(in[i]);
    double probability = exp(in[n % MAX(shape_size(shape), 1)]) / total;
    arena_free(arena);
    return probability;
}

static double plain_total(const Trial *trial)
{
    double total = 0;
    for (size_t n = 0; n < BATCH; n++)
        total += plain_probability(trial, n);
    return total;
}

/* Returns the gradient of what plain_total() adds up. */
static float *run_kernels(Trial *trial, CpuLevel level, Pool *pool)
{
    Pass *pass = trial->pass = pass_new(trial->arena, trial->network, level, BATCH, true);
    pass->pool = pool;
    pass->work = pool ? SIZE_MAX / BATCH : pass->work;
    pass_set_parameters(pass, trial->parameters);
    for (size_t n = 0; n < BATCH; n++) {
        tensor_to_floats(&trial->tensors[n], pass_input(pass, n));
        pass->noise[n] = random_stream(4, n);
    }
    pass_forward(pass, BATCH, true);
    size_t classes = network_outputs(trial->network);
    for (size_t n = 0; n < BATCH; n++) {
        double *probabilities = NEW_ARRAY(trial->arena, double, classes);
        double *slopes = NEW_ARRAY(trial->arena, double, classes);
        slopes[n % classes] = 1;
        pass_probabilities(pass, n, probabilities);
        assert_true(fabs(probabilities[n % classes] - plain_probability(trial, n)) < 1e-5);
        pass_set_adjoints(pass, n, probabilities, slopes);
    }
    float *gradient = arena_aligned(trial->arena, trial->network->parameter_count, sizeof(float));
    pass_backward(pass, gradient);
    return gradient;
}

static void check_slope(Trial *trial, const float *gradient, size_t place)
{
    float kept = trial->parameters[place], above = kept + 1e-5F, below = kept - 1e-5F;
    trial->parameters[place] = above;
    double rise = plain_total(trial);
    trial->parameters[place] = below;
    rise -= plain_total(trial);
    trial->parameters[place] = kept;
    double slope = rise / (above - below);
    if (!(fabs(gradient[place] - slope) <= 1e-6 + 1e-3 * fabs(slope)))
        fail_msg("parameter %zu: gradient %g, finite difference %g", place, gradient[place], slope);
}

static void test_gradients_match_finite_differences(void **state)
{
    for (size_t i = 0; i < COUNT_OF(NETWORKS); i++) {
        Trial trial = trial_of(*state, NETWORKS[i]);
        const float *gradient = run_kernels(&trial, CPU_PORTABLE, NULL);
        Random random = random_stream(5, i);
        size_t probes = trial.network->parameter_count > 50000 ? 1 : PROBES;
        for (size_t k = 0; k < trial.network->layers.count * probes; k++) {
            const Layer *layer = &trial.network->layers.items[k / probes];
            if (layer->runs == 0)
                continue;
            uint32_t weight = random_below(&random, layer->outputs * layer_fan_in(layer));
            check_slope(&trial, gradient, layer->first + layer_weight_place(layer, weight));
            check_slope(&trial, gradient,
                        layer->first + layer_biases(layer) + weight % layer->outputs);
        }
    }
}

/* A parameter of 0 is filling, and must get no gradient. */
static void test_every_level_agrees_with_the_portable_one(void **state)
{
    for (size_t i = 0; i < COUNT_OF(NETWORKS); i++) {
        Trial trial = trial_of(*state, NETWORKS[i]);
        const float *portable = run_kernels(&trial, CPU_PORTABLE, NULL);
        for (CpuLevel level = CPU_PORTABLE; level <= cpu_level(); level++) {
            const float *gradient = run_kernels(&trial, level, NULL);
            for (size_t k = 0; k < trial.network->parameter_count; k++) {
                assert_true(fabsf(gradient[k] - portable[k]) <= 1e-5F);
                assert_true(trial.parameters[k] != 0 || gradient[k] == 0);
            }
        }
    }
}

static void test_threads_give_the_same_bits(void **state)
{
    Fixture *fixture = *state;
    for (size_t i = 0; i < COUNT_OF(NETWORKS); i++) {
        Trial trial = trial_of(fixture, NETWORKS[i]);
        assert_memory_equal(run_kernels(&trial, cpu_level(), NULL),
                            run_kernels(&trial, cpu_level(), fixture->context->pool),
                            trial.network->parameter_count * sizeof(float));
    }
}

static void test_dropout_keeps_the_mean_and_only_drops_in_training(void **state)
{
    Trial trial = trial_of(*state, "input(4000), dropout(0.25)");
    Pass *pass = pass_new(trial.arena, trial.network, cpu_level(), 1, true);
    for (size_t i = 0; i < 4000; i++)
        pass_input(pass, 0)[i] = 3;
    for (int noisy = 0; noisy < 2; noisy++) {
        pass_forward(pass, 1, noisy);
        double sum = 0, dropped = 0;
        for (size_t i = 0; i < 4000; i++) {
            sum += pass->stages->out.values[i];
            dropped += pass->stages->out.values[i] == 0;
        }
        assert_true(fabs(sum / 4000 - 3) < 0.1 && fabs(dropped / 4000 - 0.25 * noisy) < 0.03);
    }
}

static double first_probability(Pass *pass, const float *parameters)
{
    double probabilities[10];
    pass_set_parameters(pass, parameters);
    pass_forward(pass, 1, false);
    pass_probabilities(pass, 0, probabilities);
    return probabilities[0];
}

static void test_folding_gives_the_same_scores_on_plain_tensors(void **state)
{
    for (size_t i = 0; i < COUNT_OF(NETWORKS); i++) {
        Trial trial = trial_of(*state, NETWORKS[i]);
        const Tensor *tensors[] = {&trial.tensors[0], &trial.tensors[1]};
        Feed feed = feed_new(trial.arena, trial.network, &(Sample){tensors, 2, 2});
        Pass *pass = pass_new(trial.arena, trial.network, cpu_level(), 1, false);
        for (int round = 0; round < 2; round++) {
            feed_tensor(&feed, &trial.tensors[2], 0, 0, pass_input(pass, 0));
            double standardised = first_probability(pass, trial.parameters);
            feed_fold(&feed, trial.parameters);
            tensor_to_floats(&trial.tensors[2], pass_input(pass, 0));
            assert_true(fabs(first_probability(pass, trial.parameters) - standardised) < 1e-5);
            feed_unfold(&feed, trial.parameters);
        }
    }
}

static void test_a_shift_repeats_the_edge(void **state)
{
    Trial trial = trial_of(*state, "input(2, 3), relu");
    Tensor tensor = {0, trial.network->input, false, (const float[]){1, 2, 3, 4, 5, 6}};
    Feed feed = feed_new(trial.arena, trial.network, &(Sample){0});
    float moved[6];
    feed_tensor(&feed, &tensor, 1, -1, moved);
    assert_memory_equal(moved, ((const float[]){2, 3, 3, 2, 3, 3}), sizeof moved);
    feed_tensor(&feed, &tensor, -9, 9, moved);
    assert_memory_equal(moved, ((const float[]){4, 4, 4, 4, 4, 4}), sizeof moved);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(test_gradients_match_finite_differences),
        FIXTURE_TEST(test_every_level_agrees_with_the_portable_one),
        FIXTURE_TEST(test_threads_give_the_same_bits),
        FIXTURE_TEST(test_dropout_keeps_the_mean_and_only_drops_in_training),
        FIXTURE_TEST(test_folding_gives_the_same_scores_on_plain_tensors),
        FIXTURE_TEST(test_a_shift_repeats_the_edge)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
