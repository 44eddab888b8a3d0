/* Arithmetic on one vector register. The including file first defines:
 *
 *   VECTOR_TARGET  the attribute that its functions need
 *   VECTOR_WIDTH   how many floats a register holds; or VECTOR_EXACT, for one double
 *
 * Floats use only operations that IEEE 754 defines exactly, so every width gives the same bits. */
#ifndef DLP_EVAL_VM_VECTOR_H
#define DLP_EVAL_VM_VECTOR_H

#include "eval/vm/machine.h"

#include <float.h>
#include <math.h>

#ifdef VECTOR_EXACT
typedef double Real;
typedef int64_t RealBits;
enum { WIDTH = 1, PARTS = 1 };
#define LEAST_NORMAL DBL_MIN
#else
typedef float Real;
typedef int32_t RealBits;
enum { WIDTH = VECTOR_WIDTH, PARTS = LANES / VECTOR_WIDTH }; /* a slot is PARTS vectors */
#define LEAST_NORMAL FLT_MIN
#endif

typedef Real Vector __attribute__((vector_size(WIDTH * sizeof(Real))));
typedef RealBits Mask __attribute__((vector_size(WIDTH * sizeof(Real))));

#define VECTOR_FUNCTION static ALWAYS_INLINE VECTOR_TARGET

VECTOR_FUNCTION Vector splat(Real x)
{
    return x - (Vector){0};
}

/* `x` where the mask is set, and 0 elsewhere. */
VECTOR_FUNCTION Vector only(Mask mask, Vector x)
{
    return (Vector)(mask & (Mask)x);
}

VECTOR_FUNCTION Vector either(Mask mask, Vector yes, Vector no)
{
    return (Vector)((mask & (Mask)yes) | (~mask & (Mask)no));
}

VECTOR_FUNCTION Vector larger(Vector x, Vector y)
{
    return either(x > y, x, y);
}

VECTOR_FUNCTION Vector smaller(Vector x, Vector y)
{
    return either(x < y, x, y);
}

VECTOR_FUNCTION Vector magnitude(Vector x)
{
    return larger(x, -x);
}

VECTOR_FUNCTION bool any_lane(Mask mask)
{
    RealBits bits = 0;
    for (int lane = 0; lane < WIDTH; lane++)
        bits |= mask[lane];
    return bits != 0;
}

#ifdef VECTOR_EXACT

VECTOR_FUNCTION Vector vector_exp(Vector x)
{
    return splat(exp(x[0]));
}

VECTOR_FUNCTION Vector vector_log(Vector x)
{
    return splat(log(x[0]));
}

#else

enum { MANTISSA_BITS = FLT_MANT_DIG - 1, EXPONENT_BIAS = FLT_MAX_EXP - 1 };

/* exp(x) = 2^n exp(r) with |r| <= ln(2) / 2, where Taylor's series is good to a float's precision
 * after seven terms. Adding 1.5 * 2^23 rounds to an integer. 0 below -87. */
VECTOR_FUNCTION Vector vector_exp(Vector x)
{
    Vector bounded = smaller(larger(x, splat(-87)), splat(87));
    Vector n = (bounded * (float)M_LOG2E + 0x1.8p23F) - 0x1.8p23F;
    Vector r = (bounded - n * 0x1.62ep-1F) - n * (float)(M_LN2 - 0x1.62ep-1);
    Vector series = r * (1.0F / 720) + 1.0F / 120;
    series = (series * r + 1.0F / 24) * r + 1.0F / 6;
    series = ((series * r + 0.5F) * r + 1) * r + 1;
    Mask power = (__builtin_convertvector(n, Mask) + EXPONENT_BIAS) << MANTISSA_BITS;
    return only(x >= splat(-87), series * (Vector)power);
}

/* For a normal x = 2^n m, with m within a factor of sqrt(2) of 1: log(m) = 2 atanh(s), where
 * s = (m - 1) / (m + 1). */
VECTOR_FUNCTION Vector vector_log(Vector x)
{
    Mask n = ((Mask)x - (Mask)splat((float)M_SQRT1_2)) >> MANTISSA_BITS;
    Vector m = (Vector)((Mask)x - n * (1 << MANTISSA_BITS));
    Vector s = (m - 1) / (m + 1), square = s * s;
    Vector series = ((square * (2.0F / 7) + 2.0F / 5) * square + 2.0F / 3) * square + 2;
    return __builtin_convertvector(n, Vector) * (float)M_LN2 + s * series;
}

#endif

#endif
