/* The layers for any processor. */
#include "base/cpu.h"

#define VECTOR_TARGET
#define VECTOR_WIDTH 4
#define MULTIPLY_ADD(x, y, z) ((x) * (y) + (z))
#define NONZERO_LANES(x)                                                                           \
    (((x)[0] != 0) | ((x)[1] != 0) << 1 | ((x)[2] != 0) << 2 | ((x)[3] != 0) << 3)
#include "learn/network/kernels.h"

const LayerKernels portable_layers = {LAYER_KERNELS};
