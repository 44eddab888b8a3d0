#include "eval/vm/machine.h"

#include <string.h>

Machine *machine_new(Arena *arena, const Code *code, const Kernels *kernels)
{
    Machine *machine = NEW(arena, Machine);
    machine->code = code;
    machine->kernels = kernels;
    machine->values = arena_aligned(arena, code_size(code), kernels->slot_size);
    machine->adjoints = arena_aligned(arena, code_size(code), kernels->slot_size);
    machine->tolerance = kernels == &exact_kernels ? 1e-15 : 1e-5;
    for (size_t i = 0; i < code->constants.count; i++)
        machine_set(machine, code->constants.items[i].slot, code->constants.items[i].value);
    return machine;
}

const Kernels *lane_kernels(const Context *context)
{
    if (context->kernels == CPU_AVX512)
        return &avx512_kernels;
    return context->kernels == CPU_AVX2 ? &avx2_kernels : &portable_kernels;
}

void machine_set(Machine *machine, Slot slot, double value)
{
    machine->kernels->fill((char *)machine->values + slot * machine->kernels->slot_size, value);
}

void machine_set_adjoint(Machine *machine, Slot slot, double value)
{
    machine->kernels->fill((char *)machine->adjoints + slot * machine->kernels->slot_size, value);
}

bool machine_forward(Machine *machine)
{
    return machine->kernels->forward(machine);
}

void machine_backward(Machine *machine)
{
    machine->kernels->backward(machine);
}

void machine_load(Machine *machine, Slot first, size_t count, const float *values)
{
    memcpy(machine_lanes(machine, first), values, count * LANES * sizeof *values);
}

void machine_collect(Machine *machine, Slot first, size_t count, float *restrict gradient)
{
    float *restrict adjoints = machine_adjoint_lanes(machine, first);
    for (size_t slot = 0; slot < count; slot++, adjoints += LANES, gradient += LANES) {
        for (int lane = 0; lane < LANES; lane++) {
            gradient[lane] += adjoints[lane];
            adjoints[lane] = 0;
        }
    }
}
