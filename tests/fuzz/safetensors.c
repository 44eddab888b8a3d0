/* A safetensors file is refused, or every element of every array lies within it. */
#include "io/safetensors.h"
#include "tests/fuzz/fuzz.h"

static void run(Context *context, const Source *input)
{
    Bytes bytes = {arena_string(context->arena, input->text, input->length), input->length};
    NamedArrays arrays = {0};
    if (!safetensors_parse(context, context->arena, "input", NOWHERE, &bytes, &arrays))
        return;
    for (size_t i = 0; i < arrays.count; i++) {
        const Array *array = &arrays.items[i].array;
        size_t start = (size_t)((const char *)array->data - bytes.data);
        fuzz_require(input, start <= bytes.size && array_byte_count(array) <= bytes.size - start);
        for (size_t k = 0; k < array_count(array); k++)
            array_element(array, k);
    }
}

static const Seed seeds[] = {
    SEED("\126\0\0\0\0\0\0\0{\"__metadata__\":{\"dlp\":\"1\"},"
         "\"0.bias\":{\"dtype\":\"F32\",\"shape\":[2],\"data_offsets\":[0,8]}}abcdefgh"),
    SEED("\154\0\0\0\0\0\0\0{\"a\":{\"dtype\":\"BF16\",\"shape\":[1,2],\"data_offsets\":[1,5]},"
         "\"b\":{\"dtype\":\"I8\",\"shape\":[],\"data_offsets\":[0,1]}}abcde")};

const FuzzTarget safetensors_target = {run, seeds, COUNT_OF(seeds)};
