/* Runs code forwards, for values, and backwards, for gradients.
 *
 * Every slot has lanes: one for each restart, example, query or target. The code is walked once for
 * all of them. A machine is for one thread; several may share one code. */
#ifndef DLP_EVAL_VM_MACHINE_H
#define DLP_EVAL_VM_MACHINE_H

#include "eval/vm/code.h"

enum { LANES = 16 };

typedef struct Machine Machine;

/* The instructions, compiled for one kind of vector. See instructions.h. */
typedef struct Kernels {
    size_t slot_size; /* in bytes */
    void (*fill)(void *slot, double value);
    bool (*forward)(Machine *machine);
    void (*backward)(Machine *machine);
} Kernels;

/* LANES floats to a slot. All three give the same bits. */
extern const Kernels portable_kernels, avx2_kernels, avx512_kernels;
/* One double to a slot, for the scores that users see. */
extern const Kernels exact_kernels;

struct Machine {
    const Code *code;
    const Kernels *kernels;
    void *values, *adjoints;
    const Budget *budget;  /* a loop gives up when it expires; or NULL */
    double tolerance;      /* a loop has settled when nothing changes by more than this share */
    size_t most_rounds;    /* of a loop; 0 for a limit that only divergence meets */
    const Loop *unsettled; /* the first loop of the last forward pass that did not settle */
};

/* The code must be complete. Inputs start at 0. */
Machine *machine_new(Arena *arena, const Code *code, const Kernels *kernels);
/* The fastest kernels with lanes that this context allows. */
const Kernels *lane_kernels(const Context *context);

/* The lanes of a slot. Those of consecutive slots lie side by side. */
static inline float *machine_lanes(const Machine *machine, Slot slot)
{
    return (float *)machine->values + (size_t)slot * LANES;
}

static inline float *machine_adjoint_lanes(const Machine *machine, Slot slot)
{
    return (float *)machine->adjoints + (size_t)slot * LANES;
}

/* The same for exact_kernels. */
static inline double *machine_exact(const Machine *machine, Slot slot)
{
    return (double *)machine->values + slot;
}

static inline double *machine_adjoint_exact(const Machine *machine, Slot slot)
{
    return (double *)machine->adjoints + slot;
}

/* Sets every lane of a slot's value, or of its adjoint. */
void machine_set(Machine *machine, Slot slot, double value);
void machine_set_adjoint(Machine *machine, Slot slot, double value);

/* False if a loop did not settle; the pass still goes on from the loop's last round. */
bool machine_forward(Machine *machine);
/* Follows a forward pass. Moves the adjoints that the caller has set, such as 1 for a loss, back to
 * the inputs, and adds them to what those hold. All other adjoints are 0 again afterwards. A loop
 * is differentiated at its fixpoint. */
void machine_backward(Machine *machine);

/* For `count` inputs from `first` on, with lanes: copies values in, and adds their adjoints to
 * `gradient` and clears them. */
void machine_load(Machine *machine, Slot first, size_t count, const float *values);
void machine_collect(Machine *machine, Slot first, size_t count, float *gradient);

#endif
