/* The kernels in double precision, with one lane. */
#include "base/cpu.h"

#define VECTOR_TARGET
#define VECTOR_EXACT
#include "eval/vm/passes.h"

const Kernels exact_kernels = {KERNELS};
