#include "io/tensor.h"

#include "io/number.h"

#include <string.h>

bool shape_in_range(Shape shape)
{
    double size = (double)shape.channels * shape.height * shape.width;
    return size >= 1 && size <= MAX_TENSOR_SIZE;
}

const char *shape_describe(Arena *arena, Shape shape)
{
    if (shape_is_vector(shape))
        return text_format(arena, "input(%u)", shape.channels);
    return text_format(arena, "input(%u, %u, %u)", shape.channels, shape.height, shape.width);
}

/* Blocks of a fixed length are what compilers vectorise without being asked. */
static void scale_bytes(const uint8_t *restrict bytes, size_t size, float *restrict out)
{
    enum { BLOCK = 16, CACHE_LINE = 64 };
    for (size_t at = 0; at < size; at += CACHE_LINE) /* training takes tensors in random order */
        prefetch(bytes + at);
    size_t at = 0;
    for (; at + BLOCK <= size; at += BLOCK)
        for (size_t i = 0; i < BLOCK; i++)
            out[at + i] = (float)bytes[at + i] / UINT8_MAX;
    for (; at < size; at++)
        out[at] = (float)bytes[at] / UINT8_MAX;
}

void tensor_to_floats(const Tensor *tensor, float *out)
{
    if (tensor->bytes)
        scale_bytes(tensor->data, shape_size(tensor->shape), out);
    else
        memcpy(out, tensor->data, shape_size(tensor->shape) * sizeof *out);
}

static Value name_of_text(Symbols *symbols, const Text *text)
{
    Number number;
    if (number_printed(text_string(text), text->length, &number))
        return number_value(symbols, &number);
    return value_of_text(symbols, text_string(text), text->length);
}

Value tensor_name(Symbols *symbols, Text *buffer, const char *prefix, Span text)
{
    text_truncate(buffer, 0);
    text_puts(buffer, prefix ? prefix : "");
    text_append(buffer, text.bytes, text.length);
    return name_of_text(symbols, buffer);
}

Value tensor_row_name(Symbols *symbols, Text *buffer, const char *prefix, size_t row)
{
    text_truncate(buffer, 0);
    text_printf(buffer, "%s%zu", prefix ? prefix : "", row);
    return name_of_text(symbols, buffer);
}
