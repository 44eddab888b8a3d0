/* The layers for AVX2. */
#include "learn/network/stage.h"

#if CPU_HAS_X86_KERNELS
#include <immintrin.h>

#define VECTOR_TARGET TARGET_AVX2
#define VECTOR_WIDTH 8
#define MULTIPLY_ADD _mm256_fmadd_ps
#define NONZERO_LANES(x) _mm256_movemask_ps((Vector)((x) != 0))
#include "learn/network/kernels.h"

const LayerKernels avx2_layers = {LAYER_KERNELS};
#endif
