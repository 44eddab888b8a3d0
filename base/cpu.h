/* What the processor can do, asked at run time so that one binary serves every machine. */
#ifndef DLP_BASE_CPU_H
#define DLP_BASE_CPU_H

typedef enum CpuLevel { CPU_PORTABLE, CPU_AVX2, CPU_AVX512 } CpuLevel;

#ifdef __x86_64__
#define CPU_HAS_X86_KERNELS 1
#define TARGET_AVX2 __attribute__((target("avx2,fma,bmi,bmi2,popcnt")))
#define TARGET_AVX512                                                                              \
    __attribute__((target("avx512f,avx512dq,avx512bw,avx512vl,avx2,fma,bmi,bmi2,popcnt")))
#else
#define CPU_HAS_X86_KERNELS 0
#define TARGET_AVX2
#define TARGET_AVX512
#endif

/* For the body of a kernel, which is compiled anew inside a wrapper for each target. */
#define ALWAYS_INLINE inline __attribute__((always_inline))

/* Asks for memory that will soon be used. The empty statement keeps GCC from taking a function that
 * only prefetches for one without effects, and dropping its calls. */
static ALWAYS_INLINE void prefetch(const void *address)
{
    __builtin_prefetch(address);
    __asm__ volatile("");
}

/* The widest kernels that run here, or those that DLP_KERNELS names if they are narrower. */
CpuLevel cpu_level(void);
/* "portable", "avx2" or "avx512". */
const char *cpu_level_name(CpuLevel level);
/* The cores that this process may use. */
unsigned cpu_count(void);

/* Makes this thread treat denormal numbers as 0: they are slow, and training drifts into them.
 * Returns the mode to restore. */
unsigned cpu_flush_denormals(void);
void cpu_restore_denormals(unsigned mode);

#endif
