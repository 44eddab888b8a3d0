/* The layers for any processor. */
#include "base/cpu.h"

#define VECTOR_TARGET
#define VECTOR_WIDTH 4
#define MULTIPLY_ADD(x, y, z) ((x) * (y) + (z))
#include "learn/network/kernels.h"

const LayerKernels portable_layers = {LAYER_KERNELS};
