#include "io/tensor_file.h"

#include "io/array.h"
#include "io/delimited.h"
#include "io/file.h"
#include "io/image_folder.h"

#include <float.h>
#include <math.h>
#include <sys/stat.h>

static bool fits_float(double number)
{
    return fabs(number) <= FLT_MAX;
}

typedef enum ChannelOrder { CHANNELS_FIRST, CHANNELS_LAST } ChannelOrder;

/* Images have at most four channels, and are seldom that narrow. */
static bool choose_order(const TensorSource *source, const Array *array, ChannelOrder *out)
{
    bool last = array->rank == 4 && array->sizes[3] <= 4 && array->sizes[1] > 4;
    int order = last ? CHANNELS_LAST : CHANNELS_FIRST;
    if (!option_word(source->context, source->options, "channels", "first last", &order))
        return false;
    if (last && !option_find(source->options, "channels"))
        report_note(source->context, source->where,
                    "the last dimension of %s is taken for the channels; `with channels = first` "
                    "says otherwise",
                    source->path);
    *out = array->rank == 4 ? (ChannelOrder)order : CHANNELS_LAST;
    return true;
}

static Shape row_shape(const Array *array, ChannelOrder order)
{
    const uint32_t *sizes = array->sizes;
    if (array->rank <= 2)
        return (Shape){array->rank == 2 ? sizes[1] : 1, 1, 1};
    if (array->rank == 3)
        return (Shape){1, sizes[1], sizes[2]};
    return order == CHANNELS_LAST ? (Shape){sizes[3], sizes[1], sizes[2]}
                                  : (Shape){sizes[1], sizes[2], sizes[3]};
}

/* Copies a row into the layout of a tensor. False if a number does not fit. */
static bool convert_row(Arena *arena, const Array *array, size_t row, ChannelOrder order,
                        Tensor *tensor)
{
    size_t size = shape_size(tensor->shape), channels = tensor->shape.channels;
    void *data = arena_raw(arena, size, tensor->bytes ? 1 : sizeof(float));
    size_t planes = order == CHANNELS_FIRST ? channels : 1, index = row * size;
    for (size_t plane = 0; plane < planes; plane++) {
        for (size_t at = plane; at < size; at += planes) {
            double number = array_element(array, index++);
            if (!fits_float(number))
                return false;
            if (tensor->bytes)
                ((uint8_t *)data)[at] = (uint8_t)number;
            else
                ((float *)data)[at] = (float)number;
        }
    }
    tensor->data = data;
    return true;
}

static bool add_rows(const TensorSource *source, Arena *arena, const Array *array,
                     ChannelOrder order, Tensors *out)
{
    Context *context = source->context;
    const char *prefix = NULL;
    if (!option_text(context, source->options, "prefix", &prefix))
        return false;
    Tensor tensor = {.shape = row_shape(array, order),
                     .bytes = array->type.kind == ELEMENT_UNSIGNED && array->type.size == 1};
    bool in_place = tensor.bytes && !array->column_major &&
                    (order == CHANNELS_LAST || tensor.shape.channels == 1);
    Text buffer = {.arena = arena};
    vec_reserve(arena, out, array->sizes[0]);
    for (size_t row = 0; row < array->sizes[0]; row++) {
        if (row % 1024 == 0 && !context_proceed(context, source->where))
            return false;
        if (in_place)
            tensor.data = array->data + row * shape_size(tensor.shape);
        else if (!convert_row(arena, array, row, order, &tensor))
            return report_error(context, source->where,
                                "row %zu of %s has a number that is not finite as a 32-bit float",
                                row, source->path);
        tensor.name = tensor_row_name(context->symbols, &buffer, prefix, row);
        vec_push(arena, out, tensor);
    }
    return true;
}

bool tensors_of_array(const TensorSource *source, Arena *arena, const Bytes *bytes, Tensors *out)
{
    Context *context = source->context;
    Array array;
    ChannelOrder order;
    if (!options_allow(context, source->options, "loading tensors from an array",
                       "prefix channels") ||
        !array_parse(context, source->path, source->where, bytes, &array))
        return false;
    if (array.rank < 1 || array.rank > 4)
        return report_error(context, source->where,
                            "%s is %s, but tensors need one dimension for the rows and at most "
                            "three more",
                            source->path, array_describe(arena, &array));
    if (!choose_order(source, &array, &order))
        return false;
    if (!shape_in_range(row_shape(&array, order)))
        return report_error(context, source->where,
                            "%s is %s, but a tensor holds from 1 to %d numbers", source->path,
                            array_describe(arena, &array), MAX_TENSOR_SIZE);
    return add_rows(source, arena, &array, order, out);
}

typedef struct Features {
    Context *context;
    Arena *arena;
    const char *prefix;
    Text buffer;
    RowSet names;
    Tensors *tensors;
} Features;

static bool read_feature(Context *context, const Cell *cell, float *out)
{
    if (cell->text.length == 0)
        return report_error(context, cell->where, "a feature is missing here");
    if (!cell->is_number) {
        report_error(context, cell->where, "a feature must be a number");
        return report_hint(context, "`with columns = [...]` picks the name and the features");
    }
    if (!fits_float(cell->number))
        return report_error(context, cell->where, "this number is too large for a 32-bit float");
    *out = (float)cell->number;
    return true;
}

static bool add_features(void *data, const Cell *cells, uint32_t count)
{
    Features *features = data;
    Context *context = features->context;
    Shape shape = {count - 1, 1, 1};
    if (!shape_in_range(shape))
        return report_error(context, cells[0].where,
                            "a row of features is a name and then from 1 to %d numbers",
                            MAX_TENSOR_SIZE);
    Value name = tensor_name(context->symbols, &features->buffer, features->prefix, cells[0].text);
    if (row_set_add(features->arena, &features->names, &name) < features->tensors->count) {
        report_error(context, cells[0].where, "an earlier row has the same name");
        return report_hint(context, "the first column names the constant that a row belongs to");
    }
    float *numbers = RAW_ARRAY(features->arena, float, count - 1);
    for (uint32_t i = 1; i < count; i++)
        if (!read_feature(context, &cells[i], &numbers[i - 1]))
            return false;
    vec_push(features->arena, features->tensors, (Tensor){name, shape, false, numbers});
    return true;
}

static bool read_table(const TensorSource *source, Arena *arena, Tensors *out)
{
    Context *context = source->context;
    Arena *scratch = arena_new(arena);
    TableOptions table = {.path = source->path, .where = source->where};
    Features features = {context, arena, NULL, {.arena = scratch}, {.rows.arity = 1}, out};
    bool read = options_allow(context, source->options, "loading tensors from a table",
                              "prefix " TABLE_KEYS) &&
                option_text(context, source->options, "prefix", &features.prefix) &&
                table_options_read(context, scratch, source->options, &table) &&
                delimited_visit(context, scratch, &table, add_features, &features);
    arena_free(scratch);
    return read;
}

/* What cannot be looked into beforehand, such as a pipe, is an array if its name says so. */
static bool is_array(const char *path)
{
    char start[8];
    Bytes bytes = {start, file_peek(path, start, sizeof start)};
    return array_has_signature(&bytes) || file_has_extension(path, "npy idx");
}

bool tensors_read(const TensorSource *source, Arena *arena, Tensors *out)
{
    struct stat status;
    if (stat(source->path, &status) == 0 && S_ISDIR(status.st_mode))
        return image_folder_read(source->context, arena, source->path, source->where,
                                 source->options, out);
    if (file_has_extension(source->path, IMAGE_EXTENSIONS))
        return report_error(source->context, source->where,
                            "%s is one image; name the folder that holds it", source->path);
    if (file_has_extension(source->path, "npz"))
        return report_error(source->context, source->where,
                            "%s is a zip archive; unzip it, and load a .npy file from it",
                            source->path);
    if (!is_array(source->path))
        return read_table(source, arena, out);
    Bytes bytes;
    return file_read(source->context, arena, source->path, source->where, &bytes) &&
           tensors_of_array(source, arena, &bytes, out);
}

static bool add_labels(const TensorSource *source, Arena *arena, const Array *array,
                       const char *prefix, Rows *out)
{
    Symbols *symbols = source->context->symbols;
    Text buffer = {.arena = arena};
    for (size_t row = 0, index = 0; row < array->sizes[0]; row++) {
        Value *cells = rows_extend(arena, out);
        cells[0] = tensor_row_name(symbols, &buffer, prefix, row);
        for (uint32_t column = 1; column < out->arity; column++) {
            double number = array_element(array, index++);
            if (!isfinite(number) || (array->type.kind <= ELEMENT_SIGNED && fabs(number) >= 0x1p53))
                return report_error(source->context, source->where,
                                    "row %zu of %s has a number that is not finite, or too large",
                                    row, source->path);
            cells[column] = value_of_real(symbols, number);
        }
    }
    return true;
}

bool labels_read(const TensorSource *source, Arena *arena, Rows *out)
{
    Context *context = source->context;
    const char *prefix = NULL;
    Bytes bytes;
    Array array;
    if (!option_text(context, source->options, "prefix", &prefix) ||
        !file_read(context, arena, source->path, source->where, &bytes) ||
        !array_parse(context, source->path, source->where, &bytes, &array))
        return false;
    if (array.rank < 1 || array.rank > 2 || (array.rank == 2 && array.sizes[1] == 0)) {
        report_error(context, source->where, "%s is %s, which is not a list of labels",
                     source->path, array_describe(arena, &array));
        return report_hint(context, "images are read with `load tensors`");
    }
    size_t width = array.rank == 2 ? array.sizes[1] : 1;
    if (width + 1 != out->arity)
        return report_error(context, source->where,
                            "%s needs a predicate of arity %zu: the name of a row, and its %s",
                            source->path, width + 1, width == 1 ? "label" : "numbers");
    return add_labels(source, arena, &array, prefix, out);
}
