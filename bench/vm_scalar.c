/* The VM's own instructions, compiled for one float at a time: the baseline of bench/vm.c. */
#define VECTOR_TARGET
#define VECTOR_WIDTH 1
#include "eval/vm/passes.h"

const Kernels scalar_kernels = {KERNELS};
