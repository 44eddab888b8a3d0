/* A program for the VM: a list of instructions, each of which fills one slot from earlier ones.
 *
 * The operands of the instructions are the rows of one sparse matrix, so a row of Q becomes an
 * instruction that gathers literals, and a row of D one that reduces rules. */
#ifndef DLP_EVAL_VM_CODE_H
#define DLP_EVAL_VM_CODE_H

#include "base/context.h"
#include "base/hash.h"
#include "base/sparse.h"

/* An instruction's place in the code, and the place of its result. */
typedef uint32_t Slot;
typedef Indices Slots;

enum { SLOT_ZERO, SLOT_ONE };

/* X(name, the function that holds its forward and backward code). x and y are operands. */
#define FOR_EACH_OPERATION(X)                                                                      \
    X(SUM, sum)                 /* of any number, as are the next seven */                         \
    X(PRODUCT, product)         /* 1 of none */                                                    \
    X(MAX, maximum)             /* 0 of none; operands that tie share the gradient */              \
    X(MIN, minimum)             /* 1 of none */                                                    \
    X(ALL, all)                 /* max(0, 1 - sum(1 - x)) */                                       \
    X(ANY, any)                 /* 1 - product(1 - x) */                                           \
    X(NONZERO, nonzero)         /* 1 if some x is not 0; no gradient */                            \
    X(LOG_SUM_EXP, log_sum_exp) /* of at least one */                                              \
    X(DOT, dot)                 /* sum(x y), over pairs of operands */                             \
    X(MAX_DOT, max_dot)         /* max(x y), likewise */                                           \
    X(NEXT_BEST, next_best)     /* the largest later operand that is below the first; or 0 */      \
    X(SUBTRACT, subtract)       /* x - y */                                                        \
    X(NOT, complement)          /* clip(1 - x) */                                                  \
    X(CLIP, clip)               /* x, kept within 0 and 1 */                                       \
    X(RELU, relu)               /* max(0, x) */                                                    \
    X(SIGMOID, sigmoid)         /* 1 / (1 + exp(-x)) */                                            \
    X(EXP, exponential)         /* in lanes, of at most 87 */                                      \
    X(LOG, logarithm)           /* of x, or of the least normal number if that is larger */        \
    X(CARRY, carry)             /* x as it was in the last round of a loop; see code_carry() */

#define AS_ENUMERATOR(name, function) OP_##name,

/* An input is set from outside, or is a constant. */
typedef enum Op { OP_INPUT, FOR_EACH_OPERATION(AS_ENUMERATOR) OP_COUNT } Op;

typedef struct CodeConstant {
    Slot slot;
    double value;
} CodeConstant;

/* Instructions that are repeated until they settle. Loops do not nest. */
typedef struct Loop {
    Slot begin, end;
    Location where; /* a rule in it */
} Loop;

typedef struct Code {
    Arena *arena;
    Vec(uint8_t) ops;
    Sparse operands;
    Vec(CodeConstant) constants;
    Map constant_slots;
    Vec(Loop) loops;
} Code;

Code *code_new(Arena *arena);

static inline Slot code_size(const Code *code)
{
    return (Slot)code->ops.count;
}

/* Returns the first of `count` new inputs, which lie side by side. */
Slot code_inputs(Code *code, size_t count);
Slot code_constant(Code *code, double value);
/* Returns an earlier slot where there is nothing to do, as for a product of x and SLOT_ONE. */
Slot code_emit(Code *code, Op op, const Slot *operands, size_t count);
Slot code_unary(Code *code, Op op, Slot x);
Slot code_binary(Code *code, Op op, Slot x, Slot y);
/* out[i] = softmax(logits)[i] to the power `power`. */
void code_softmax(Code *code, const Slot *logits, size_t count, Slot power, Slot *out);

/* Between these two, a carry stands for a slot that is still to come. It starts at 0. */
void code_begin_loop(Code *code, Location where);
void code_end_loop(Code *code);
Slot code_carry(Code *code);
/* Names that slot. */
void code_close_carry(Code *code, Slot carry, Slot source);

#endif
