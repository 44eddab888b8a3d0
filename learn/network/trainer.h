/* The loss of a course as a function of its networks and open weights, for learn/train.h. */
#ifndef DLP_LEARN_NETWORK_TRAINER_H
#define DLP_LEARN_NETWORK_TRAINER_H

#include "learn/network/course.h"
#include "learn/network/network.h"
#include "learn/train.h"

typedef struct Trainer Trainer;

/* The options of `learn` that steer the loss and the inputs. */
typedef struct Regimen {
    Task *task;
    Loss loss;
    uint32_t shift; /* images are moved by up to so many pixels; NONE leaves that to be chosen */
    /* At first the loss rewards doubt, by this much for each nat of a softmax's entropy. That keeps
     * two classes from merging before the rules have told them apart. */
    double temperature;
} Regimen;

/* Networks go on from the weights they have, if any. */
Trainer *trainer_new(const Course *course, const Regimen *regimen, uint64_t seed);
/* Validates if the course has exercises for that. */
Objective trainer_objective(Trainer *trainer);

/* Sets the score of each exercise, as things stand. */
void trainer_score(Trainer *trainer, const Exercises *exercises, double *scores);
/* The value of each unknown, as things stand. */
double *trainer_weights(Trainer *trainer, Arena *arena);

typedef Vec(const Network *) Networks;

/* The networks that the exercises read, as they stand. */
Networks trainer_networks(const Trainer *trainer, Arena *arena);

#endif
