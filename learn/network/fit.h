/* One run of training: the networks and open weights of a program without holes, on a task. */
#ifndef DLP_LEARN_NETWORK_FIT_H
#define DLP_LEARN_NETWORK_FIT_H

#include "learn/network/trainer.h"

/* The options of `learn` that only networks have. */
typedef struct Regimen {
    Loss loss;
    uint32_t shift; /* NONE unless given */
} Regimen;

typedef struct Fit {
    Course course;
    OpenWeights weights;
    Trainer *trainer;
    /* From the task's settings, and where those are unset, from the course. */
    Objective objective;
    Schedule schedule;
    bool stopped; /* early, by the clock or an interrupt */
} Fit;

/* `program` is a fork of the task's, and does not change from here on. NULL after an error. */
Fit *fit_new(Task *task, Arena *arena, Program *program, Regimen regimen, uint64_t seed);
/* `trace` grows in `arena`, and may be NULL. */
bool fit_run(Fit *fit, Arena *arena, Trace *trace);

#endif
