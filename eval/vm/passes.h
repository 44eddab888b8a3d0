/* The forward and the backward pass. A file that has chosen a kind of vector (see vector.h)
 * includes this, and defines its Kernels as `{KERNELS}`. */
#ifndef DLP_EVAL_VM_PASSES_H
#define DLP_EVAL_VM_PASSES_H

#include "eval/vm/instructions.h"

#define KERNELS PARTS * sizeof(Vector), fill_slot, forward_pass, backward_pass

static VECTOR_TARGET void fill_slot(void *slot, double value)
{
    for (int part = 0; part < PARTS; part++)
        ((Vector *)slot)[part] = splat((Real)value);
}

VECTOR_FUNCTION Vector dispatch(Op op, const Step *step)
{
#define AS_CASE(name, function)                                                                    \
    case OP_##name:                                                                                \
        return function(step);

    switch (op) {
        FOR_EACH_OPERATION(AS_CASE)
    default:
        return splat(0);
    }
}

/* With a constant `backward`, this compiles to one half of each instruction. */
VECTOR_FUNCTION void sweep(const Machine *machine, Slot begin, Slot end, bool backward)
{
    const uint8_t *ops = machine->code->ops.items;
    const uint32_t *ends = machine->code->operands.ends.items;
    const Slot *columns = machine->code->operands.columns.items;
    Vector *values = machine->values, *adjoints = machine->adjoints;
    for (Slot done = 0; done < end - begin; done++) {
        Slot slot = backward ? end - 1 - done : begin + done;
        size_t own = (size_t)slot * PARTS;
        for (int part = 0; part < PARTS && ops[slot] != OP_INPUT; part++) {
            Step step = {.values = values + part,
                         .adjoints = adjoints + part,
                         .operands = columns + ends[slot - 1],
                         .count = ends[slot] - ends[slot - 1],
                         .backward = backward};
            if (backward) {
                step.result = step.values[own];
                step.adjoint = step.adjoints[own];
                step.adjoints[own] = splat(0);
                dispatch(ops[slot], &step);
            } else {
                step.values[own] = dispatch(ops[slot], &step);
            }
        }
    }
}

static VECTOR_TARGET void sweep_forward(const Machine *machine, Slot begin, Slot end)
{
    sweep(machine, begin, end, false);
}

static VECTOR_TARGET void sweep_backward(const Machine *machine, Slot begin, Slot end)
{
    sweep(machine, begin, end, true);
}

static Slot source_of(const Code *code, Slot carry_slot)
{
    return code->operands.columns.items[code->operands.ends.items[carry_slot] - 1];
}

/* A fixpoint of maxima takes at most a round for each carry. Sums only approach theirs, and get
 * as many more rounds as a moment allows. */
static bool may_repeat(const Machine *machine, const Loop *loop, size_t rounds)
{
    size_t length = loop->end - loop->begin;
    if (machine->budget && rounds * length > 1 << 16 && budget_expired(machine->budget))
        return false;
    if (machine->most_rounds > 0)
        return rounds < machine->most_rounds;
    return rounds < MAX(length + 1000, ((size_t)1 << 22) / (length + 1));
}

typedef enum Progress { SETTLED, MOVING, OVERFLOWN } Progress;

static VECTOR_TARGET Progress progress_of(const Machine *machine, const Loop *loop)
{
    const Vector *values = machine->values;
    Mask moving = {0}, overflown = {0};
    for (Slot slot = loop->begin; slot < loop->end; slot++) {
        if (machine->code->ops.items[slot] != OP_CARRY)
            continue;
        for (int part = 0; part < PARTS; part++) {
            Vector old = values[(size_t)slot * PARTS + part];
            Vector now = values[(size_t)source_of(machine->code, slot) * PARTS + part];
            moving |= magnitude(now - old) > magnitude(now) * (Real)machine->tolerance;
            overflown |= now * 0 != splat(0);
        }
    }
    if (any_lane(overflown))
        return OVERFLOWN;
    return any_lane(moving) ? MOVING : SETTLED;
}

/* Clears the values or the adjoints that a loop has of its own. */
static VECTOR_TARGET void clear_loop(const Machine *machine, const Loop *loop, Vector *slots)
{
    for (Slot slot = loop->begin; slot < loop->end; slot++)
        if (machine->code->ops.items[slot] != OP_INPUT)
            fill_slot(&slots[(size_t)slot * PARTS], 0);
}

static VECTOR_TARGET bool loop_forward(const Machine *machine, const Loop *loop)
{
    clear_loop(machine, loop, machine->values);
    Progress progress = MOVING;
    for (size_t round = 0; progress == MOVING && may_repeat(machine, loop, round); round++) {
        sweep_forward(machine, loop->begin, loop->end);
        progress = progress_of(machine, loop);
    }
    return progress == SETTLED;
}

/* The size of the adjoints that are still in a loop. */
VECTOR_FUNCTION Vector pending(const Machine *machine, const Loop *loop, int part)
{
    const Vector *adjoints = machine->adjoints;
    Vector total = splat(0);
    for (Slot slot = loop->begin; slot < loop->end; slot++)
        if (machine->code->ops.items[slot] != OP_INPUT)
            total += magnitude(adjoints[(size_t)slot * PARTS + part]);
    return total;
}

/* At a fixpoint v = f(v, w), the gradient is the sum over k of a (df/dv)^k (df/dw), for the
 * adjoint a. Each sweep takes one term, and the carries pass the rest on to the next. */
static VECTOR_TARGET void loop_backward(const Machine *machine, const Loop *loop)
{
    Vector negligible[PARTS];
    for (int part = 0; part < PARTS; part++)
        negligible[part] = pending(machine, loop, part) * (Real)machine->tolerance;
    bool remains = true;
    for (size_t round = 0; remains && may_repeat(machine, loop, round); round++) {
        sweep_backward(machine, loop->begin, loop->end);
        remains = false;
        for (int part = 0; part < PARTS; part++)
            remains |= any_lane(pending(machine, loop, part) > negligible[part]);
    }
    clear_loop(machine, loop, machine->adjoints);
}

static VECTOR_TARGET bool forward_pass(Machine *machine)
{
    const Code *code = machine->code;
    Slot done = 0;
    machine->unsettled = NULL;
    for (size_t i = 0; i < code->loops.count; i++) {
        const Loop *loop = &code->loops.items[i];
        sweep_forward(machine, done, loop->begin);
        if (!loop_forward(machine, loop) && !machine->unsettled)
            machine->unsettled = loop;
        done = loop->end;
    }
    sweep_forward(machine, done, code_size(code));
    return !machine->unsettled;
}

static VECTOR_TARGET void backward_pass(Machine *machine)
{
    const Code *code = machine->code;
    Slot left = code_size(code);
    for (size_t i = code->loops.count; i-- > 0;) {
        const Loop *loop = &code->loops.items[i];
        sweep_backward(machine, loop->end, left);
        loop_backward(machine, loop);
        left = loop->begin;
    }
    sweep_backward(machine, 0, left);
}

#endif
