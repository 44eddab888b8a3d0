/* Copies of templates with soft holes, as code for the VM. Descent runs a restart in each lane; and
 * with weights of 0 and 1 the same code tries a filling in each lane, exactly. */
#ifndef DLP_LEARN_FILL_RELAXATION_H
#define DLP_LEARN_FILL_RELAXATION_H

#include "base/random.h"
#include "learn/expansion.h"
#include "learn/model.h"
#include "learn/sample.h"

/* For each sketch in turn: whether it is on, then the candidate of each of its holes. */
typedef uint32_t *Filling;
typedef Vec(Filling) Fillings;

typedef struct Relaxation {
    Task *task;
    Expansion expansion;
    const Sample *sample;
    uint32_t *starts; /* where each sketch's part of a filling begins, and the length of one */
    bool *live;       /* for each parameter: it has an instance in the ground program */
    bool graded;      /* the background has weights of its own */
    Code *code;
    /* Inputs: one for each parameter; the power of the softmax; what a negative example costs; and
     * one for each item, the chance that a positive one has without these rules. */
    Slot logits, power, severity, floors;
    Slot *weights; /* for each parameter */
    Slot *scores;  /* for each item */
    Slot loss;
    Slot covered, refuted, rivals, violations; /* sums over the items of each kind, and over C */
    size_t positives;
} Relaxation;

typedef struct Layout {
    const Target *targets;
    size_t target_count;
    const Template *templates;
    size_t template_count;
    const uint32_t *copies; /* of each template */
    uint32_t recursion;     /* as in Expansion */
} Layout;

/* NULL after an error. */
Relaxation *relaxation_new(Task *task, const Layout *layout, Arena *arena);

static inline size_t filling_length(const Relaxation *relaxation)
{
    return relaxation->starts[relaxation->expansion.sketches.count];
}

/* Returns the copy. */
Filling filling_add_copy(Arena *arena, Fillings *list, const Relaxation *relaxation,
                         const uint32_t *filling);
/* Every filling that differs in whether one sketch is on, or has it on with one hole changed. */
Fillings filling_neighbours(Arena *arena, const Relaxation *relaxation, const uint32_t *filling);

/* LANES restarts, with a machine of their own: the work of one thread. */
typedef struct Restarts {
    const Relaxation *relaxation;
    Arena *arena;
    Machine *machine;
    Random random;
    float *logits;
    Trace trace; /* of the last descent */
} Restarts;

/* How many sets of restarts are worth running side by side. It does not depend on the threads. */
size_t restarts_wanted(const Relaxation *relaxation);
Restarts restarts_new(const Relaxation *relaxation, Arena *parent, uint64_t stream);

/* Descends from random logits; in every other lane, the sketches that are on in `start`, unless
 * that is NULL, begin as they are there. Sets each of `out` to the rounding of a lane. */
void restarts_descend(Restarts *restarts, const uint32_t *start, Filling out[LANES]);
/* Runs up to LANES fillings exactly, and leaves their results in the machine. */
void restarts_try(Restarts *restarts, const Filling *fillings, size_t count);

/* Adds the weights at which the last descent left the holes of one sketch, in the lane that is
 * closest to `choices`. */
void restarts_report(const Restarts *restarts, size_t sketch, const uint32_t *choices,
                     Model *model);

#endif
