/* The layers for AVX-512. */
#include "learn/network/stage.h"

#if CPU_HAS_X86_KERNELS
#include <immintrin.h>

#define VECTOR_TARGET TARGET_AVX512
#define VECTOR_WIDTH 16
#define MULTIPLY_ADD _mm512_fmadd_ps
#define NONZERO_LANES(x) _mm512_cmp_ps_mask(x, splat(0), _CMP_NEQ_UQ)
#include "learn/network/kernels.h"

const LayerKernels avx512_layers = {LAYER_KERNELS};
#endif
