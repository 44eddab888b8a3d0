/* One run of training: the networks and open weights of a program, on the examples of a task. */
#ifndef DLP_LEARN_NETWORK_TRAINING_H
#define DLP_LEARN_NETWORK_TRAINING_H

#include "learn/expansion.h"
#include "learn/network/trainer.h"

/* What a run adds to the task's program. Any of it may be empty. */
typedef struct Setup {
    Networks networks; /* to start from */
    Clauses rules;
    const Templates *templates; /* to expand */
    uint32_t attempt;           /* picks the random numbers */
} Setup;

typedef struct Training {
    Course course;
    Expansion expansion;
    Semantics semantics; /* that the option gives; it may name nothing */
    Trainer *trainer;
    Schedule schedule; /* from the task's settings, and where those are unset, from the course */
    Trace trace;
    bool stopped; /* early, by the clock or an interrupt */
} Training;

/* It lives in an arena of its own, that of its course. NULL after an error. */
Training *training_new(const Regimen *regimen, const Setup *setup);
bool training_run(Training *training);

/* The score of each training exercise. */
double *training_scores(const Training *training);
/* The squared error of those, summed. A hopeless example counts as wholly wrong. */
double training_error(const Training *training);

#endif
