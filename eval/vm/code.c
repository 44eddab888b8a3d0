#include "eval/vm/code.h"

#include <string.h>

/* Ends an instruction whose operands have been added. */
static Slot finish(Code *code, Op op)
{
    if (code->ops.count >= INT32_MAX)
        arena_exhausted();
    sparse_end_row(code->arena, &code->operands);
    vec_push(code->arena, &code->ops, (uint8_t)op);
    return code_size(code) - 1;
}

Code *code_new(Arena *arena)
{
    Code *code = NEW(arena, Code);
    code->arena = arena;
    code_constant(code, 0);
    code_constant(code, 1);
    return code;
}

Slot code_inputs(Code *code, size_t count)
{
    Slot first = code_size(code);
    for (size_t i = 0; i < count; i++)
        finish(code, OP_INPUT);
    return first;
}

Slot code_constant(Code *code, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    Slot *slot = map_at(code->arena, &code->constant_slots, bits);
    if (*slot == NONE) {
        *slot = code_inputs(code, 1);
        vec_push(code->arena, &code->constants, (CodeConstant){*slot, value});
    }
    return *slot;
}

/* The operand that makes no difference to an operation, or NONE. */
static Slot neutral_of(Op op)
{
    if (op == OP_SUM || op == OP_ANY)
        return SLOT_ZERO;
    return op == OP_PRODUCT ? SLOT_ONE : NONE;
}

/* Whether an operation of one operand gives that operand. */
static bool is_reduction(Op op)
{
    return neutral_of(op) != NONE || op == OP_MAX || op == OP_MIN || op == OP_LOG_SUM_EXP;
}

static Slot emit_plain(Code *code, Op op, const Slot *operands, size_t count, size_t stride)
{
    Indices *columns = &code->operands.columns;
    size_t start = columns->count;
    Slot neutral = neutral_of(op);
    for (size_t i = 0; i < count; i += stride)
        if (operands[i] != neutral)
            vec_push(code->arena, columns, operands[i]);
    if (is_reduction(op) && columns->count == start + 1)
        return columns->items[--columns->count];
    if (is_reduction(op) && columns->count == start)
        return op == OP_PRODUCT || op == OP_MIN ? SLOT_ONE : SLOT_ZERO;
    return finish(code, op);
}

static bool every_other_is_one(const Slot *operands, size_t count, size_t first)
{
    for (size_t i = first; i < count; i += 2)
        if (operands[i] != SLOT_ONE)
            return false;
    return true;
}

Slot code_emit(Code *code, Op op, const Slot *operands, size_t count)
{
    if (op == OP_DOT || op == OP_MAX_DOT) {
        Op reduction = op == OP_DOT ? OP_SUM : OP_MAX;
        if (every_other_is_one(operands, count, 1))
            return emit_plain(code, reduction, operands, count, 2);
        if (every_other_is_one(operands, count, 0))
            return emit_plain(code, reduction, operands + 1, count - 1, 2);
        if (count == 2)
            op = OP_PRODUCT;
    }
    if (op == OP_NOT && operands[0] <= SLOT_ONE)
        return operands[0] == SLOT_ONE ? SLOT_ZERO : SLOT_ONE;
    return emit_plain(code, op, operands, count, 1);
}

Slot code_unary(Code *code, Op op, Slot x)
{
    return code_emit(code, op, &x, 1);
}

Slot code_binary(Code *code, Op op, Slot x, Slot y)
{
    return code_emit(code, op, (Slot[]){x, y}, 2);
}

void code_softmax(Code *code, const Slot *logits, size_t count, Slot power, Slot *out)
{
    Slot normaliser = code_emit(code, OP_LOG_SUM_EXP, logits, count);
    for (size_t i = 0; i < count; i++) {
        Slot log_share = code_binary(code, OP_SUBTRACT, logits[i], normaliser);
        out[i] = code_unary(code, OP_EXP, code_binary(code, OP_PRODUCT, log_share, power));
    }
}

void code_begin_loop(Code *code, Location where)
{
    vec_push(code->arena, &code->loops, (Loop){code_size(code), code_size(code), where});
}

void code_end_loop(Code *code)
{
    vec_last(&code->loops).end = code_size(code);
}

Slot code_carry(Code *code)
{
    return code_unary(code, OP_CARRY, SLOT_ZERO);
}

void code_close_carry(Code *code, Slot carry, Slot source)
{
    code->operands.columns.items[code->operands.ends.items[carry] - 1] = source;
}
