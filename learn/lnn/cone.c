#include "learn/lnn/cone.h"

double cone_least_alpha(uint32_t width)
{
    return (double)width / (width + 1);
}

/* The inequalities, as equations with their slacks, solved for the bias and the weights. */
Slot *cone_emit(Code *code, double alpha, uint32_t width, Slot slacks)
{
    double low = 1 - alpha, scale = 1 / (alpha - width * low);
    Slot *terms = RAW_ARRAY(code->arena, Slot, 2 * (width + 2)),
         *point = RAW_ARRAY(code->arena, Slot, width + 1);
    for (uint32_t i = 0; i <= width; i++) {
        terms[2 * i] = slacks + i;
        terms[2 * i + 1] = code_constant(code, (i == 0 ? alpha : low) * scale);
    }
    terms[2 * width + 2] = SLOT_ONE;
    terms[2 * width + 3] = code_constant(code, (alpha * alpha - width * low * low) * scale);
    point[0] = code_emit(code, OP_DOT, terms, 2 * (width + 2));
    for (uint32_t i = 1; i <= width; i++) {
        Slot parts[] = {point[0], slacks + i, code_constant(code, -low)};
        point[i] = code_binary(code, OP_PRODUCT, code_emit(code, OP_SUM, parts, COUNT_OF(parts)),
                               code_constant(code, 1 / alpha));
    }
    return point;
}
