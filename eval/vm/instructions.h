/* The instructions, each with its forward and its backward code, for the vector of vector.h.
 *
 * Going forwards, a function returns the result. Going backwards, it is given the result and its
 * adjoint, and adds to the adjoints of the operands; what it returns is then ignored. */
#ifndef DLP_EVAL_VM_INSTRUCTIONS_H
#define DLP_EVAL_VM_INSTRUCTIONS_H

#include "eval/vm/vector.h"

/* One instruction, at one of the vectors that make up a slot. */
typedef struct Step {
    Vector result, adjoint; /* only when going backwards */
    Vector *values, *adjoints;
    const Slot *operands;
    uint32_t count;
    bool backward;
} Step;

#define X(i) step->values[(size_t)step->operands[i] * PARTS]
#define DX(i) step->adjoints[(size_t)step->operands[i] * PARTS]
#define EACH_OPERAND for (uint32_t i = 0; i < step->count; i++)
#define EACH_PAIR for (uint32_t i = 0; i < step->count; i += 2)
#define INSTRUCTION(name) VECTOR_FUNCTION Vector name(const Step *step)

INSTRUCTION(sum)
{
    Vector total = splat(0);
    if (step->backward) {
        EACH_OPERAND
            DX(i) += step->adjoint;
        return total;
    }
    EACH_OPERAND
        total += X(i);
    return total;
}

/* The gradient of a product of the operands, or of their complements. Nothing is divided, so a
 * factor of 0 does no harm; a long product is halved, which keeps the work near linear. */
static VECTOR_TARGET void spread(const Step *step, bool complements, uint32_t from, uint32_t to,
                                 Vector adjoint)
{
    while (to - from > 1) {
        uint32_t middle = from + (to - from) / 2;
        Vector left = adjoint, right = adjoint;
        for (uint32_t i = from; i < middle; i++)
            right *= complements ? 1 - X(i) : X(i);
        for (uint32_t i = middle; i < to; i++)
            left *= complements ? 1 - X(i) : X(i);
        if (middle - from == 1)
            DX(from) += left;
        else
            spread(step, complements, from, middle, left);
        from = middle;
        adjoint = right;
    }
    DX(from) += adjoint;
}

INSTRUCTION(product)
{
    Vector total = X(0);
    if (!step->backward) {
        for (uint32_t i = 1; i < step->count; i++)
            total *= X(i);
    } else if (step->count == 2) {
        DX(0) += step->adjoint * X(1);
        DX(1) += step->adjoint * X(0);
    } else {
        Step copy = *step; /* so that the original can stay in registers */
        spread(&copy, false, 0, step->count, step->adjoint);
    }
    return total;
}

/* Summed in a form that keeps small operands from being rounded away. */
INSTRUCTION(any)
{
    Vector total = splat(0);
    if (step->backward) {
        Step copy = *step;
        spread(&copy, true, 0, step->count, step->adjoint);
        return total;
    }
    EACH_OPERAND
        total += X(i) * (1 - total);
    return total;
}

/* In a cycle, an atom can tie with its own echo. Sharing the gradient lets it all drain out. */
VECTOR_FUNCTION Vector share_among_ties(const Step *step)
{
    Vector ties = splat(0);
    EACH_OPERAND
        ties += only(X(i) == step->result, splat(1));
    Vector share = step->adjoint / larger(ties, splat(1));
    EACH_OPERAND
        DX(i) += only(X(i) == step->result, share);
    return share;
}

INSTRUCTION(maximum)
{
    if (step->backward)
        return share_among_ties(step);
    Vector best = X(0);
    for (uint32_t i = 1; i < step->count; i++)
        best = larger(X(i), best);
    return best;
}

INSTRUCTION(minimum)
{
    if (step->backward)
        return share_among_ties(step);
    Vector best = X(0);
    for (uint32_t i = 1; i < step->count; i++)
        best = smaller(X(i), best);
    return best;
}

/* Takemura and Inoue (2024), Proposition 1: a row of 1 - min1(Q(1 - w)). */
INSTRUCTION(all)
{
    Vector total = splat(0);
    if (step->backward) {
        EACH_OPERAND
            DX(i) += only(step->result > splat(0), step->adjoint);
        return total;
    }
    EACH_OPERAND
        total = i == 0 ? X(0) : total - (1 - X(i));
    return step->count > 0 ? larger(total, splat(0)) : splat(1);
}

INSTRUCTION(nonzero)
{
    Mask found = {0};
    EACH_OPERAND
        found |= X(i) != splat(0);
    return only(found, splat(1));
}

INSTRUCTION(log_sum_exp)
{
    Vector total = splat(0);
    if (step->backward) {
        EACH_OPERAND
            DX(i) += step->adjoint * vector_exp(X(i) - step->result);
        return total;
    }
    Vector top = maximum(step);
    EACH_OPERAND
        total += vector_exp(X(i) - top);
    return top + vector_log(total);
}

INSTRUCTION(dot)
{
    Vector total = splat(0);
    if (step->backward) {
        EACH_PAIR {
            DX(i) += step->adjoint * X(i + 1);
            DX(i + 1) += step->adjoint * X(i);
        }
        return total;
    }
    EACH_PAIR
        total += X(i) * X(i + 1);
    return total;
}

INSTRUCTION(max_dot)
{
    if (!step->backward) {
        Vector best = X(0) * X(1);
        for (uint32_t i = 2; i < step->count; i += 2)
            best = larger(X(i) * X(i + 1), best);
        return best;
    }
    Vector ties = splat(0);
    EACH_PAIR
        ties += only(X(i) * X(i + 1) == step->result, splat(1));
    Vector share = step->adjoint / larger(ties, splat(1));
    EACH_PAIR {
        Vector x = X(i), y = X(i + 1), own = only(x * y == step->result, share);
        DX(i) += own * y;
        DX(i + 1) += own * x;
    }
    return share;
}

INSTRUCTION(next_best)
{
    if (step->backward) {
        Step rest = *step;
        rest.operands++;
        rest.count--;
        rest.adjoint = only(step->result > splat(0), step->adjoint);
        return share_among_ties(&rest);
    }
    Vector best = splat(0);
    for (uint32_t i = 1; i < step->count; i++)
        best = larger(only(X(i) < X(0), X(i)), best);
    return best;
}

INSTRUCTION(subtract)
{
    if (step->backward) {
        DX(0) += step->adjoint;
        DX(1) -= step->adjoint;
    }
    return X(0) - X(1);
}

INSTRUCTION(clip)
{
    if (step->backward)
        DX(0) += only(X(0) == step->result, step->adjoint);
    return smaller(larger(X(0), splat(0)), splat(1));
}

INSTRUCTION(complement)
{
    if (step->backward)
        DX(0) -= only(1 - X(0) == step->result, step->adjoint);
    return smaller(larger(1 - X(0), splat(0)), splat(1));
}

INSTRUCTION(relu)
{
    if (step->backward)
        DX(0) += only(X(0) == step->result, step->adjoint);
    return larger(X(0), splat(0));
}

INSTRUCTION(sigmoid)
{
    if (step->backward)
        return DX(0) += step->adjoint * step->result * (1 - step->result);
    return 1 / (1 + vector_exp(-X(0)));
}

INSTRUCTION(exponential)
{
    if (step->backward)
        return DX(0) += step->adjoint * step->result;
    return vector_exp(X(0));
}

INSTRUCTION(logarithm)
{
    Vector x = larger(X(0), splat(LEAST_NORMAL));
    if (step->backward)
        return DX(0) += only(x == X(0), step->adjoint / x);
    return vector_log(x);
}

INSTRUCTION(carry)
{
    if (step->backward)
        DX(0) += step->adjoint;
    return X(0);
}

#undef X
#undef DX

#endif
