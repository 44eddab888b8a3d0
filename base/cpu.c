#include "base/cpu.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#if CPU_HAS_X86_KERNELS
#include <xmmintrin.h>
#endif

static CpuLevel supported_level(void)
{
#if CPU_HAS_X86_KERNELS
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
        !__builtin_cpu_supports("bmi2"))
        return CPU_PORTABLE;
    if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512dq") ||
        !__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512vl"))
        return CPU_AVX2;
    return CPU_AVX512;
#else
    return CPU_PORTABLE;
#endif
}

CpuLevel cpu_level(void)
{
    CpuLevel supported = supported_level();
    const char *wanted = getenv("DLP_KERNELS");
    for (CpuLevel level = CPU_PORTABLE; wanted && level < supported; level++)
        if (strcmp(wanted, cpu_level_name(level)) == 0)
            return level;
    return supported;
}

const char *cpu_level_name(CpuLevel level)
{
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return names[level];
}

unsigned cpu_count(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}

unsigned cpu_flush_denormals(void)
{
#if CPU_HAS_X86_KERNELS
    enum { FLUSH_RESULTS = 1 << 15, FLUSH_OPERANDS = 1 << 6 };
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | FLUSH_RESULTS | FLUSH_OPERANDS);
    return mode;
#else
    return 0;
#endif
}

void cpu_restore_denormals(unsigned mode)
{
#if CPU_HAS_X86_KERNELS
    _mm_setcsr(mode);
#else
    (void)mode;
#endif
}
