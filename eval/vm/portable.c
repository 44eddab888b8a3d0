/* The kernels for any processor: SSE2 and NEON both hold four floats. */
#include "base/cpu.h"

#define VECTOR_TARGET
#define VECTOR_WIDTH 4
#include "eval/vm/passes.h"

const Kernels portable_kernels = {KERNELS};
