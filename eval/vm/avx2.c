/* The kernels for AVX2. Other processors compile them too, and never choose them. */
#include "base/cpu.h"

#define VECTOR_TARGET TARGET_AVX2
#define VECTOR_WIDTH (CPU_HAS_X86_KERNELS ? 8 : 4)
#include "eval/vm/passes.h"

const Kernels avx2_kernels = {KERNELS};
