/* The kernels for AVX-512. Other processors compile them too, and never choose them. */
#include "base/cpu.h"

#define VECTOR_TARGET TARGET_AVX512
#define VECTOR_WIDTH (CPU_HAS_X86_KERNELS ? 16 : 4)
#include "eval/vm/passes.h"

const Kernels avx512_kernels = {KERNELS};
