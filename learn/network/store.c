#include "learn/network/store.h"

#include "base/sort.h"
#include "io/file.h"
#include "io/safetensors.h"
#include "learn/network/classifier.h"
#include "parser/print.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The weights or the biases of one layer. */
typedef struct Part {
    NamedArray named; /* its name and sizes */
    const Layer *layer;
    bool biases;
} Part;

typedef Vec(Part) Parts;

static size_t part_place(const Part *part, size_t index)
{
    const Layer *layer = part->layer;
    return layer->first +
           (part->biases ? layer_biases(layer) + index : layer_weight_place(layer, index));
}

static Parts list_parts(Arena *arena, const Network *network)
{
    Parts parts = {0};
    for (size_t i = 0, module = 0; i < network->layers.count; i++) {
        const Layer *layer = &network->layers.items[i];
        Array weights = {.rank = 2, .sizes = {layer->outputs, layer->run}};
        if (layer->kind == LAYER_CONV)
            weights = (Array){
                .rank = 4, .sizes = {layer->outputs, layer->in.channels, layer->runs, layer->runs}};
        module += layer->kind == LAYER_LINEAR && !shape_is_vector(layer->in);
        if (layer->runs > 0) {
            Array biases = {.rank = 1, .sizes = {layer->outputs}};
            vec_push(arena, &parts,
                     (Part){{text_format(arena, "%zu.weight", module), weights}, layer, false});
            vec_push(arena, &parts,
                     (Part){{text_format(arena, "%zu.bias", module), biases}, layer, true});
        }
        module += layer->kind != LAYER_PAD;
    }
    return parts;
}

static size_t part_size(const Part *part)
{
    return part->layer->outputs * (part->biases ? 1 : layer_fan_in(part->layer));
}

static bool save_weights(Context *context, Arena *arena, const Network *network, const char *path,
                         Location where)
{
    Parts parts = list_parts(arena, network);
    NamedArrays arrays = {0};
    for (size_t i = 0; i < parts.count; i++) {
        Part *part = &parts.items[i];
        float *numbers = RAW_ARRAY(arena, float, part_size(part));
        for (size_t k = 0; k < part_size(part); k++)
            numbers[k] = network->parameters[part_place(part, k)];
        safetensors_fill(arena, &part->named.array, numbers);
        vec_push(arena, &arrays, part->named);
    }
    Text content = safetensors_format(arena, &arrays);
    return file_save(context, arena, path, where, content.bytes, content.length);
}

/* model.dlp has model.lenet.safetensors. Other bytes of a name are spelled out, as in a URL. */
static const char *weights_path(Arena *arena, const char *model_path, const char *name)
{
    const char *ending = strrchr(model_path, '.');
    size_t length =
        ending && strcmp(ending, ".dlp") == 0 ? (size_t)(ending - model_path) : strlen(model_path);
    Text path = {.arena = arena};
    text_printf(&path, "%.*s.", (int)length, model_path);
    for (; *name; name++)
        text_printf(&path, strchr("/%\\", *name) || (uint8_t)*name < ' ' ? "%%%02X" : "%c", *name);
    text_puts(&path, ".safetensors");
    return text_string(&path);
}

static void print_load(Text *out, const Symbols *symbols, const char *path, Value network)
{
    const char *slash = strrchr(path, '/');
    text_puts(out, "load weights from \"");
    for (const char *at = slash ? slash + 1 : path; *at; at++)
        text_printf(out, (uint8_t)*at < ' ' ? "\\u%04x" : strchr("\"\\", *at) ? "\\%c" : "%c", *at);
    text_puts(out, "\" with network = ");
    print_value(out, symbols, network);
    text_puts(out, ".\n");
}

static bool save_network(Context *context, const Network *network, const char *model_path,
                         Location where, Text *out)
{
    network_print(out, context->symbols, network);
    text_putc(out, '\n');
    if (!network->parameters)
        return true;
    if (strcmp(model_path, "-") == 0)
        return report_error(context, where,
                            "a model with a network needs a file, to keep the weights beside it");
    const char *path =
        weights_path(out->arena, model_path, value_text(context->symbols, network->name));
    print_load(out, context->symbols, path, network->name);
    return save_weights(context, out->arena, network, path, where);
}

bool networks_save(const Program *program, const Predicates *needed, const char *model_path,
                   Location where, Text *out)
{
    Context *context = program_context(program);
    RowSet saved = {.rows.arity = 1};
    for (size_t i = 0; i < needed->count; i++) {
        const Classifier *classifier = classifier_of(program, needed->items[i]);
        if (!classifier)
            continue;
        const Network *network = classifier_network(classifier, program, out->arena);
        size_t known = saved.rows.count;
        if (!network || (row_set_add(out->arena, &saved, &network->name) == known &&
                         !save_network(context, network, model_path, where, out)))
            return false;
        classifier_print(out, context->symbols, classifier);
        text_putc(out, '\n');
    }
    return true;
}

typedef struct Loading {
    Context *context;
    Arena *scratch;
    const char *path;
    Location where;
    NamedArrays arrays;
    uint32_t *order; /* by name, with 2.weight before 10.weight */
    bool *used;
} Loading;

static int compare_names(const void *data, uint32_t a, uint32_t b)
{
    const NamedArray *arrays = data;
    return strverscmp(arrays[a].name, arrays[b].name);
}

static bool fits(const Array *a, const Array *b)
{
    return a->rank == b->rank && memcmp(a->sizes, b->sizes, a->rank * sizeof *a->sizes) == 0;
}

/* The first unused array that fits, and has this name unless that is NULL. */
static const NamedArray *take_array(Loading *loading, const Part *part, const char *name)
{
    for (size_t i = 0; i < loading->arrays.count; i++) {
        const NamedArray *named = &loading->arrays.items[loading->order[i]];
        if (!loading->used[i] && fits(&named->array, &part->named.array) &&
            (!name || strcmp(name, named->name) == 0)) {
            loading->used[i] = true;
            return named;
        }
    }
    return NULL;
}

static bool copy_part(const Loading *loading, const Part *part, const NamedArray *found,
                      float *parameters)
{
    if (!found) {
        report_error(loading->context, loading->where, "%s has no %s of %s", loading->path,
                     part->biases ? "biases" : "weights",
                     array_describe(loading->scratch, &part->named.array));
        report_note(loading->context, part->layer->where, "this layer needs them");
        return false;
    }
    for (size_t i = 0; i < part_size(part); i++) {
        double number = array_element(&found->array, i);
        if (!(fabs(number) <= FLT_MAX))
            return report_error(loading->context, loading->where,
                                "%s in %s has a number that is not finite", found->name,
                                loading->path);
        parameters[part_place(part, i)] = (float)number;
    }
    return true;
}

/* The biases are those named after the weights. A layer that was made without any gets zeros. */
static bool load_layer(Loading *loading, const Part *weights, float *parameters)
{
    const Part *biases = weights + 1;
    const NamedArray *found = take_array(loading, weights, NULL);
    if (!copy_part(loading, weights, found, parameters))
        return false;
    const char *dot = strrchr(found->name, '.');
    int stem = dot ? (int)(dot + 1 - found->name) : 0;
    found =
        take_array(loading, biases, text_format(loading->scratch, "%.*sbias", stem, found->name));
    return !found || copy_part(loading, biases, found, parameters);
}

static bool load_parameters(Loading *loading, const Network *network, float *parameters)
{
    Arena *scratch = loading->scratch;
    Bytes bytes;
    if (!file_read(loading->context, scratch, loading->path, loading->where, &bytes) ||
        !safetensors_parse(loading->context, scratch, loading->path, loading->where, &bytes,
                           &loading->arrays))
        return false;
    loading->order =
        sort_order(scratch, loading->arrays.count, compare_names, loading->arrays.items);
    loading->used = NEW_ARRAY(scratch, bool, loading->arrays.count);
    Parts parts = list_parts(scratch, network);
    for (size_t i = 0; i < parts.count; i += 2)
        if (!load_layer(loading, &parts.items[i], parameters))
            return false;
    for (size_t i = 0; i < loading->arrays.count; i++) {
        const NamedArray *named = &loading->arrays.items[loading->order[i]];
        if (!loading->used[i])
            return report_error(loading->context, loading->where,
                                "%s in %s is %s, and no layer of the network is left to take it",
                                named->name, loading->path, array_describe(scratch, &named->array));
    }
    return true;
}

Network *network_load(Context *context, Arena *arena, const Network *network, const char *path,
                      Location where)
{
    float *parameters = arena_aligned(arena, network->parameter_count, sizeof(float));
    Loading loading = {
        .context = context, .scratch = arena_new(arena), .path = path, .where = where};
    bool loaded = load_parameters(&loading, network, parameters);
    arena_free(loading.scratch);
    return loaded ? network_with(arena, network, parameters) : NULL;
}
