#include "io/array.h"

#include "io/number.h"

#include <math.h>
#include <string.h>

static const char NPY_MAGIC[] = "\x93NUMPY";
enum { NPY_MAGIC_LENGTH = sizeof NPY_MAGIC - 1, IDX_MAGIC_LENGTH = 4 };

static uint64_t read_unsigned(const uint8_t *bytes, uint32_t size, bool big_endian)
{
    uint64_t word = 0;
    for (uint32_t i = 0; i < size; i++)
        word = word << 8 | bytes[big_endian ? i : size - 1 - i];
    return word;
}

static double half_of_bits(uint64_t bits)
{
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double magnitude = exponent == 31  ? INFINITY
                       : exponent == 0 ? ldexp(fraction, -24)
                                       : ldexp(fraction + 1024, exponent - 25);
    return bits >> 15 ? -magnitude : magnitude;
}

static double real_of_bits(uint64_t bits, uint32_t size)
{
    union {
        uint32_t bits;
        float real;
    } narrow = {(uint32_t)bits};
    union {
        uint64_t bits;
        double real;
    } wide = {bits};
    return size == 2 ? half_of_bits(bits) : size == 4 ? narrow.real : wide.real;
}

static size_t stored_index(const Array *array, size_t index)
{
    if (!array->column_major)
        return index;
    size_t stored = 0;
    for (uint32_t axis = array->rank; axis-- > 0; index /= array->sizes[axis])
        stored = stored * array->sizes[axis] + index % array->sizes[axis];
    return stored;
}

double array_element(const Array *array, size_t index)
{
    ElementType type = array->type;
    uint64_t bits = read_unsigned(array->data + stored_index(array, index) * type.size, type.size,
                                  type.big_endian);
    uint64_t sign = (uint64_t)1 << (8 * type.size - 1) % 64;
    switch (type.kind) {
    case ELEMENT_BOOLEAN:
        return bits != 0;
    case ELEMENT_UNSIGNED:
        return (double)bits;
    case ELEMENT_SIGNED:
        return (double)(int64_t)((bits ^ sign) - sign);
    case ELEMENT_FLOAT:
        return real_of_bits(bits, type.size);
    default:
        return real_of_bits(bits << 16, 4);
    }
}

size_t array_byte_count(const Array *array)
{
    size_t count = array->type.size;
    for (uint32_t axis = 0; axis < array->rank; axis++)
        if (__builtin_mul_overflow(count, array->sizes[axis], &count))
            return SIZE_MAX;
    return count;
}

size_t array_count(const Array *array)
{
    return array_byte_count(array) / array->type.size;
}

const char *array_describe(Arena *arena, const Array *array)
{
    Text text = {.arena = arena};
    for (uint32_t axis = 0; axis < array->rank; axis++)
        text_printf(&text, axis > 0 ? "x%u" : "%u", array->sizes[axis]);
    return array->rank > 0 ? text_string(&text) : "a single number";
}

/* IDX: two zeros, the type, the rank, and each size in four bytes. Its size is 0 if unknown. */
static ElementType idx_type(uint8_t code)
{
    enum { FIRST_CODE = 8 };
    static const ElementType types[] = {{ELEMENT_UNSIGNED, 1, true}, {ELEMENT_SIGNED, 1, true},
                                        {ELEMENT_SIGNED, 0, true},   {ELEMENT_SIGNED, 2, true},
                                        {ELEMENT_SIGNED, 4, true},   {ELEMENT_FLOAT, 4, true},
                                        {ELEMENT_FLOAT, 8, true}};
    size_t index = (size_t)code - FIRST_CODE;
    return index < COUNT_OF(types) ? types[index] : (ElementType){0};
}

static bool is_idx(const Bytes *bytes)
{
    const uint8_t *data = (const uint8_t *)bytes->data;
    return bytes->size >= IDX_MAGIC_LENGTH && data[0] == 0 && data[1] == 0 &&
           idx_type(data[2]).size > 0;
}

static bool is_npy(const Bytes *bytes)
{
    return bytes->size >= NPY_MAGIC_LENGTH && memcmp(bytes->data, NPY_MAGIC, NPY_MAGIC_LENGTH) == 0;
}

bool array_has_signature(const Bytes *bytes)
{
    return is_idx(bytes) || is_npy(bytes);
}

/* The readers of headers return what is wrong, or NULL. */
static const char CUT_SHORT[] = "is cut short within its header";
static const char DAMAGED[] = "has a damaged header";
static const char TOO_DEEP[] = "has more than 8 dimensions";

static const char *read_idx_header(const uint8_t *data, size_t size, Array *array)
{
    array->type = idx_type(data[2]);
    array->rank = data[3];
    if (array->rank > MAX_RANK)
        return TOO_DEEP;
    size_t length = IDX_MAGIC_LENGTH + 4 * array->rank;
    if (size < length)
        return CUT_SHORT;
    for (uint32_t axis = 0; axis < array->rank; axis++)
        array->sizes[axis] = (uint32_t)read_unsigned(data + IDX_MAGIC_LENGTH + 4 * axis, 4, true);
    array->data = data + length;
    return NULL;
}

static void skip_any(Span *text, const char *bytes)
{
    while (text->length > 0 && *text->bytes != '\0' && strchr(bytes, *text->bytes))
        *text = (Span){text->bytes + 1, text->length - 1};
}

/* The header of a .npy file is a Python dictionary. Gives it from the value of `key` on. */
static Span npy_value(Span header, const char *key)
{
    const char *found = memmem(header.bytes, header.length, key, strlen(key));
    size_t at = found ? (size_t)(found - header.bytes) + strlen(key) : header.length;
    Span value = {header.bytes + at, header.length - at};
    skip_any(&value, "'\": ");
    return value;
}

static const char *read_npy_type(Span text, ElementType *type)
{
    static const char kinds[] = {'b', 'u', 'i', 'f'}; /* in the order of ElementKind */
    if (text.length < 4)
        return DAMAGED;
    const char *kind = memchr(kinds, text.bytes[1], sizeof kinds);
    uint32_t size = (uint32_t)(text.bytes[2] - '0');
    bool sized = size == 2 || size == 4 || size == 8 || (size == 1 && text.bytes[1] != 'f');
    if (!kind || !sized || is_digit(text.bytes[3]))
        return "holds something other than integers or floats";
    *type = (ElementType){(ElementKind)(kind - kinds), size, text.bytes[0] == '>'};
    return NULL;
}

static const char *read_npy_sizes(Span text, Array *array)
{
    if (text.length == 0 || *text.bytes != '(')
        return DAMAGED;
    for (skip_any(&text, "( "); text.length > 0 && is_digit(*text.bytes); skip_any(&text, "L, ")) {
        uint64_t size = 0;
        for (; text.length > 0 && is_digit(*text.bytes); text.bytes++, text.length--) {
            size = size * 10 + (uint64_t)(*text.bytes - '0');
            if (size > UINT32_MAX)
                return "has a dimension that is too large";
        }
        if (array->rank == MAX_RANK)
            return TOO_DEEP;
        array->sizes[array->rank++] = (uint32_t)size;
    }
    return text.length > 0 && *text.bytes == ')' ? NULL : DAMAGED;
}

static const char *read_npy_header(const uint8_t *data, size_t size, Array *array)
{
    enum { MAJOR = NPY_MAGIC_LENGTH, LENGTH = MAJOR + 2 };
    if (size < LENGTH + 4)
        return CUT_SHORT;
    if (data[MAJOR] < 1 || data[MAJOR] > 3)
        return "is of an unknown version of the .npy format";
    uint32_t length_size = data[MAJOR] == 1 ? 2 : 4;
    Span header = {(const char *)data + LENGTH + length_size,
                   read_unsigned(data + LENGTH, length_size, false)};
    if (header.length > size - LENGTH - length_size)
        return CUT_SHORT;
    array->data = (const uint8_t *)header.bytes + header.length;
    Span order = npy_value(header, "fortran_order");
    if (order.length == 0)
        return DAMAGED;
    array->column_major = *order.bytes == 'T';
    const char *fault = read_npy_type(npy_value(header, "descr"), &array->type);
    return fault ? fault : read_npy_sizes(npy_value(header, "shape"), array);
}

bool array_parse(Context *context, const char *name, Location where, const Bytes *bytes, Array *out)
{
    const uint8_t *data = (const uint8_t *)bytes->data;
    *out = (Array){0};
    const char *fault = is_idx(bytes)   ? read_idx_header(data, bytes->size, out)
                        : is_npy(bytes) ? read_npy_header(data, bytes->size, out)
                                        : "is neither an IDX nor a .npy file";
    if (fault)
        return report_error(context, where, "%s %s", name, fault);
    size_t wanted = array_byte_count(out), present = bytes->size - (size_t)(out->data - data);
    if (wanted == SIZE_MAX)
        return report_error(context, where, "%s announces more data than any file can hold", name);
    if (present != wanted)
        return report_error(context, where,
                            "%s is %s: its header announces %zu bytes of data, and it has %zu",
                            name, present < wanted ? "cut short" : "too long", wanted, present);
    return true;
}
