#include "learn/network/classifier.h"

#include "learn/network/inputs.h"
#include "learn/network/pass.h"
#include "parser/print.h"

#include <math.h>

enum { PIECE = 8 }; /* tensors that a thread takes at once */

typedef struct Worker {
    Pass *pass;
    double *probabilities;
} Worker;

typedef struct Prediction {
    const Program *program;
    const Value *inputs;
    size_t count, classes;
    Worker *workers;
    float *out;
} Prediction;

static void predict_piece(void *data, size_t index, unsigned thread)
{
    const Prediction *prediction = data;
    const Worker *worker = &prediction->workers[thread];
    size_t first = index * PIECE, count = MIN((size_t)PIECE, prediction->count - first);
    if (budget_expired(&program_context(prediction->program)->budget))
        return;
    for (size_t i = 0; i < count; i++)
        tensor_to_floats(inputs_find(prediction->program, prediction->inputs[first + i]),
                         pass_input(worker->pass, i));
    pass_forward(worker->pass, count, false);
    float *out = prediction->out + first * prediction->classes;
    for (size_t i = 0; i < count; i++) {
        pass_probabilities(worker->pass, i, worker->probabilities);
        for (size_t k = 0; k < prediction->classes; k++)
            *out++ = (float)worker->probabilities[k];
    }
}

static const char *spell(Arena *arena, const Symbols *symbols, Value value)
{
    Text text = {.arena = arena};
    print_value(&text, symbols, value);
    return text_string(&text);
}

static const float *parameters_of(Context *context, Arena *arena, const Network *network)
{
    if (network->parameters)
        return network->parameters;
    report_warning(context, network->where, "%s has not been trained, so its scores mean nothing",
                   spell(arena, context->symbols, network->name));
    float *parameters = arena_aligned(arena, network->parameter_count, sizeof(float));
    network_initialise(network, context->seed, parameters);
    return parameters;
}

static bool run_prediction(Prediction *prediction, Arena *arena, const Network *network)
{
    Context *context = program_context(prediction->program);
    const float *parameters = parameters_of(context, arena, network);
    prediction->workers = NEW_ARRAY(arena, Worker, pool_size(context->pool));
    for (unsigned i = 0; i < pool_size(context->pool); i++) {
        Pass *pass = pass_new(arena, network, context->kernels, PIECE, false);
        pass_set_parameters(pass, parameters);
        prediction->workers[i] = (Worker){pass, RAW_ARRAY(arena, double, prediction->classes)};
    }
    pool_run(context->pool, (prediction->count + PIECE - 1) / PIECE, predict_piece, prediction);
    if (!context_proceed(context, network->where))
        return false;
    for (size_t i = 0; i < prediction->count; i++)
        if (!isfinite(prediction->out[i * prediction->classes]))
            return report_error(context, network->where, "the output of %s is not finite for %s",
                                spell(arena, context->symbols, network->name),
                                spell(arena, context->symbols, prediction->inputs[i]));
    return true;
}

static bool predict(const Neural *self, const Program *program, Arena *scratch, const Value *inputs,
                    size_t count, float *out)
{
    if (count == 0)
        return true;
    Arena *arena = arena_new(scratch);
    const Network *network = classifier_network((const Classifier *)self, program, arena);
    Prediction prediction = {program, inputs, count, self->class_count, NULL, out};
    bool predicted = network && run_prediction(&prediction, arena, network);
    arena_free(arena);
    return predicted;
}

static void list_inputs(const Neural *self, const Program *program, Arena *arena, Rows *out)
{
    const Network *network = network_find(program, ((const Classifier *)self)->network);
    inputs_list(program, network->input, arena, out);
}

static bool is_integer(const Symbols *symbols, const Term *term)
{
    return term->kind == TERM_CONSTANT && value_kind(symbols, term->value) == VALUE_INTEGER;
}

static bool add_class(Context *context, Arena *arena, Value value, Location where, RowSet *classes)
{
    size_t count = classes->rows.count;
    if (count == MAX_CLASSES)
        return report_error(context, where, "a neural predicate has at most %d classes",
                            MAX_CLASSES);
    return row_set_add(arena, classes, &value) == count ||
           report_error(context, where, "this class is listed twice");
}

static bool add_classes(Context *context, Arena *arena, const Term *term, RowSet *classes)
{
    Symbols *symbols = context->symbols;
    if (term->kind == TERM_CONSTANT)
        return add_class(context, arena, term->value, term->where, classes);
    if (term->kind == TERM_SET) {
        for (uint32_t i = 0; i < term->count; i++)
            if (!add_classes(context, arena, &term->args[i], classes))
                return false;
        return true;
    }
    if (term->kind != TERM_RANGE || !is_integer(symbols, &term->args[0]) ||
        !is_integer(symbols, &term->args[1]))
        return report_error(context, term->where,
                            "classes are a range such as 0..9, or constants such as {cat, dog}");
    int64_t first = value_integer(symbols, term->args[0].value);
    int64_t last = value_integer(symbols, term->args[1].value);
    for (uint64_t i = 0; first <= last && i <= (uint64_t)last - (uint64_t)first; i++)
        if (!add_class(context, arena, value_of_integer(symbols, first + (int64_t)i), term->where,
                       classes))
            return false;
    return true;
}

Classifier *classifier_new(Context *context, Arena *arena, Predicate predicate, Value network,
                           const Term *classes)
{
    RowSet listed = {.rows.arity = 1};
    if (!add_classes(context, arena, classes, &listed))
        return NULL;
    if (listed.rows.count < 2) {
        report_error(context, classes->where, "a softmax needs at least two classes");
        return NULL;
    }
    Classifier *classifier = NEW(arena, Classifier);
    *classifier =
        (Classifier){{listed.rows.cells, (uint32_t)listed.rows.count, list_inputs, predict},
                     predicate,
                     network,
                     classes->where};
    return classifier;
}

const Classifier *classifier_of(const Program *program, Predicate predicate)
{
    return (const Classifier *)program_definition(program, predicate)->neural;
}

const Network *classifier_network(const Classifier *classifier, const Program *program,
                                  Arena *scratch)
{
    Context *context = program_context(program);
    const Network *network = network_find(program, classifier->network);
    if (!network_is_connected(network) ||
        network_outputs(network) == classifier->neural.class_count)
        return network;
    report_error(context, classifier->where, "%s has %u classes, but %s has %zu outputs",
                 predicate_label(scratch, context->symbols, classifier->predicate),
                 classifier->neural.class_count, spell(scratch, context->symbols, network->name),
                 network_outputs(network));
    report_hint(context, "end the network with linear(%u)", classifier->neural.class_count);
    return NULL;
}

static bool is_range(const Neural *neural)
{
    for (uint32_t i = 0; i < neural->class_count; i++)
        if (!value_is_small(neural->classes[i]) || neural->classes[i] != neural->classes[0] + i)
            return false;
    return true;
}

void classifier_print(Text *out, const Symbols *symbols, const Classifier *classifier)
{
    const Neural *neural = &classifier->neural;
    text_puts(out, "neural ");
    print_predicate(out, symbols, classifier->predicate);
    text_puts(out, " = ");
    print_value(out, symbols, classifier->network);
    bool range = is_range(neural);
    text_puts(out, range ? " over " : " over {");
    for (uint32_t i = 0; i < neural->class_count; i += range ? neural->class_count - 1 : 1) {
        if (i > 0)
            text_puts(out, range ? ".." : ", ");
        print_value(out, symbols, neural->classes[i]);
    }
    text_puts(out, range ? "." : "}.");
}
