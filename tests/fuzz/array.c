/* An IDX or .npy file is refused, or gives tensors whose numbers are all there and finite. */
#include "io/tensor_file.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

static void run(Context *context, const Source *input)
{
    Arena *arena = context->arena;
    Bytes bytes = {arena_string(arena, input->text, input->length), input->length};
    Tensors tensors = {0};
    if (!tensors_of_array(&(TensorSource){context, "input", NOWHERE, &(Options){0}}, arena, &bytes,
                          &tensors))
        return;
    for (size_t i = 0; i < tensors.count; i++) {
        size_t size = shape_size(tensors.items[i].shape);
        fuzz_require(input, size > 0 && size * tensors.count <= input->length);
        float *numbers = RAW_ARRAY(arena, float, size);
        tensor_to_floats(&tensors.items[i], numbers);
        for (size_t k = 0; k < size; k++)
            fuzz_require(input, isfinite(numbers[k]));
    }
}

static const Seed seeds[] = {
    SEED("\0\0\10\3\0\0\0\2\0\0\0\2\0\0\0\3abcdefghijkl"),
    SEED("\0\0\15\1\0\0\0\2?\200\0\0\300\0\0\0"),
    SEED("\0\0\13\4\0\0\0\1\0\0\0\2\0\0\0\1\0\0\0\2abcdefgh"),
    SEED("\223NUMPY\1\0\071\0{'descr': '<f2', 'fortran_order': True, 'shape': (2, 3)}\n"
         "abcdefghijkl"),
    SEED("\223NUMPY\2\0\100\0\0\0{'descr': '|u1', 'fortran_order': False, 'shape': (1, 5, 1, 2)}\n"
         "abcdefghij")};

const FuzzTarget array_target = {run, seeds, COUNT_OF(seeds)};
