#include "io/safetensors.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

enum { LENGTH_SIZE = 8, MAX_HEADER = 100 * 1000 * 1000 };
static const char METADATA[] = "__metadata__";

typedef struct Parse {
    Context *context;
    Arena *arena;
    const char *name;
    Location where;
    const uint8_t *data; /* what follows the header */
    size_t size;
    size_t used; /* where the last of the arrays ends */
} Parse;

static bool read_type(const char *name, ElementType *out)
{
    static const struct {
        const char *name;
        ElementKind kind;
        uint32_t size;
    } types[] = {{"F32", ELEMENT_FLOAT, 4},   {"F64", ELEMENT_FLOAT, 8},
                 {"F16", ELEMENT_FLOAT, 2},   {"BF16", ELEMENT_BRAIN_FLOAT, 2},
                 {"I64", ELEMENT_SIGNED, 8},  {"I32", ELEMENT_SIGNED, 4},
                 {"I16", ELEMENT_SIGNED, 2},  {"I8", ELEMENT_SIGNED, 1},
                 {"U8", ELEMENT_UNSIGNED, 1}, {"BOOL", ELEMENT_BOOLEAN, 1}};
    for (size_t i = 0; name && i < COUNT_OF(types); i++) {
        if (strcmp(name, types[i].name) == 0) {
            *out = (ElementType){types[i].kind, types[i].size, false};
            return true;
        }
    }
    return false;
}

static bool read_count(const json_t *list, size_t index, uint64_t most, uint64_t *out)
{
    const json_t *item = json_array_get(list, index);
    *out = (uint64_t)json_integer_value(item);
    return json_is_integer(item) && *out <= most;
}

static bool read_sizes(const json_t *sizes, Array *array)
{
    if (!json_is_array(sizes) || json_array_size(sizes) > MAX_RANK)
        return false;
    for (uint64_t size; array->rank < json_array_size(sizes);) {
        if (!read_count(sizes, array->rank, UINT32_MAX, &size))
            return false;
        array->sizes[array->rank++] = (uint32_t)size;
    }
    return true;
}

static bool read_array(Parse *parse, const char *key, const json_t *entry, Array *array)
{
    const json_t *offsets = json_object_get(entry, "data_offsets");
    uint64_t start, end;
    *array = (Array){0};
    if (!read_type(json_string_value(json_object_get(entry, "dtype")), &array->type))
        return report_error(parse->context, parse->where, "%s in %s is of an unknown type", key,
                            parse->name);
    if (!read_sizes(json_object_get(entry, "shape"), array) ||
        !read_count(offsets, 1, INT64_MAX, &end) || !read_count(offsets, 0, end, &start) ||
        end - start != array_byte_count(array))
        return report_error(parse->context, parse->where,
                            "%s is damaged: the shape of %s does not match its offsets",
                            parse->name, key);
    if (end > parse->size)
        return report_error(parse->context, parse->where, "%s is cut short within %s", parse->name,
                            key);
    array->data = parse->data + start;
    parse->used = MAX(parse->used, end);
    return true;
}

static bool check_version(const Parse *parse, const json_t *header)
{
    const char *version =
        json_string_value(json_object_get(json_object_get(header, METADATA), "dlp"));
    if (!version || strtoul(version, NULL, 10) <= WEIGHTS_VERSION)
        return true;
    return report_error(parse->context, parse->where,
                        "%s holds weights of format version %s, and this dlp reads up to %d",
                        parse->name, version, WEIGHTS_VERSION);
}

static bool read_arrays(Parse *parse, json_t *header, NamedArrays *out)
{
    for (void *at = json_object_iter(header); at; at = json_object_iter_next(header, at)) {
        const char *key = json_object_iter_key(at);
        if (strcmp(key, METADATA) == 0)
            continue;
        NamedArray named = {.name = arena_string(parse->arena, key, strlen(key))};
        if (!read_array(parse, key, json_object_iter_value(at), &named.array))
            return false;
        vec_push(parse->arena, out, named);
    }
    if (parse->used < parse->size)
        return report_error(parse->context, parse->where,
                            "%s is too long: %zu bytes follow its last tensor", parse->name,
                            parse->size - parse->used);
    return true;
}

static void release_json(void *json)
{
    json_decref(json);
}

bool safetensors_parse(Context *context, Arena *arena, const char *name, Location where,
                       const Bytes *bytes, NamedArrays *out)
{
    const uint8_t *data = (const uint8_t *)bytes->data;
    if (bytes->size <= LENGTH_SIZE || data[LENGTH_SIZE] != '{')
        return report_error(context, where, "%s is not a safetensors file", name);
    double stated =
        array_element(&(Array){.type = {ELEMENT_UNSIGNED, LENGTH_SIZE}, .data = data}, 0);
    if (stated > MAX_HEADER)
        return report_error(context, where, "%s announces a header of over 100 MB", name);
    size_t length = (size_t)stated;
    if (length > bytes->size - LENGTH_SIZE)
        return report_error(context, where, "%s is cut short within its header", name);
    json_error_t error;
    json_t *header = json_loadb(bytes->data + LENGTH_SIZE, length, JSON_REJECT_DUPLICATES, &error);
    if (!header)
        return report_error(context, where, "%s has a damaged header: %s", name, error.text);
    arena_defer(arena, release_json, header);
    Parse parse = {context,
                   arena,
                   name,
                   where,
                   data + LENGTH_SIZE + length,
                   bytes->size - LENGTH_SIZE - length,
                   0};
    return check_version(&parse, header) && read_arrays(&parse, header, out);
}

static void put_little_endian(uint8_t *out, uint64_t word, size_t size)
{
    for (size_t i = 0; i < size; i++)
        out[i] = (uint8_t)(word >> 8 * i);
}

void safetensors_fill(Arena *arena, Array *array, const float *numbers)
{
    array->type = (ElementType){ELEMENT_FLOAT, sizeof(float), false};
    size_t count = array_count(array);
    uint8_t *data = arena_raw(arena, count, sizeof(float));
    for (size_t i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, &numbers[i], sizeof bits);
        put_little_endian(data + i * sizeof bits, bits, sizeof bits);
    }
    array->data = data;
}

static void describe_array(Text *out, const NamedArray *named, size_t offset)
{
    const Array *array = &named->array;
    text_printf(out, ",\"%s\":{\"dtype\":\"F32\",\"shape\":[", named->name);
    for (uint32_t axis = 0; axis < array->rank; axis++)
        text_printf(out, axis > 0 ? ",%u" : "%u", array->sizes[axis]);
    text_printf(out, "],\"data_offsets\":[%zu,%zu]}", offset, offset + array_byte_count(array));
}

Text safetensors_format(Arena *arena, const NamedArrays *arrays)
{
    Text out = {.arena = arena};
    text_printf(&out, "%*s{\"%s\":{\"format\":\"pt\",\"dlp\":\"%d\"}", LENGTH_SIZE, "", METADATA,
                WEIGHTS_VERSION);
    for (size_t i = 0, offset = 0; i < arrays->count; i++) {
        describe_array(&out, &arrays->items[i], offset);
        offset += array_byte_count(&arrays->items[i].array);
    }
    text_putc(&out, '}');
    while (out.length % LENGTH_SIZE != 0) /* so that other readers can map the floats */
        text_putc(&out, ' ');
    put_little_endian((uint8_t *)out.bytes, out.length - LENGTH_SIZE, LENGTH_SIZE);
    for (size_t i = 0; i < arrays->count; i++) {
        const Array *array = &arrays->items[i].array;
        text_append(&out, (const char *)array->data, array_byte_count(array));
    }
    return out;
}
