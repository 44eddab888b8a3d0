/* The code that scores one example, from the outputs of networks and the weights being fitted.
 *
 * The part of the ground program that an example depends on is cut out, and its inputs are
 * numbered in order of appearance. Examples whose parts then agree share one circuit, and each
 * circuit has a decision diagram of its own, in an order that suits it. */
#ifndef DLP_LEARN_NETWORK_CIRCUIT_H
#define DLP_LEARN_NETWORK_CIRCUIT_H

#include "eval/matrix/ground.h"
#include "learn/unknowns.h"

/* Takemura and Inoue (2024), equation 10, has the second and the third, and their sum. */
typedef enum Loss { LOSS_LIKELIHOOD, LOSS_RULES, LOSS_CONSTRAINTS, LOSS_BOTH } Loss;
#define LOSS_NAMES "likelihood rules constraints both"

/* One neural predicate on one input. */
typedef struct Reading {
    Predicate predicate;
    Slot first; /* of the probabilities of its classes */
} Reading;

typedef struct WeightSlot {
    uint32_t unknown;
    Slot slot;
} WeightSlot;

/* A term of the loss: the cross-entropy of a score against what it should be. */
typedef struct Demand {
    Slot score;
    bool holds;
} Demand;

typedef struct Circuit {
    Code *code;
    Vec(Reading) readings;
    Vec(WeightSlot) weights;
    Vec(Demand) demands;
    Slot score; /* of the example */
} Circuit;

/* Makes the circuits of one ground program. */
typedef struct Wiring Wiring;

/* The circuits belong to `arena`, and all else to `scratch`. */
Wiring *wiring_new(Arena *arena, Arena *scratch, const Ground *ground, const Unknowns *unknowns,
                   Loss loss);
/* `rivals` are atoms that should not hold, unless one is the example itself. `*inputs` gets the
 * input of each reading, in `scratch`. NULL after an error. */
const Circuit *wiring_circuit(Wiring *wiring, uint32_t atom, Label label, SparseRow rivals,
                              const Value **inputs);

/* After a forward pass of an exact machine: returns the loss, and sets the adjoints to `share`
 * times its gradient. */
double circuit_loss(const Circuit *circuit, Machine *machine, double share);

#endif
