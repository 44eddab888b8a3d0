/* The loss of a course as a function of its networks and open weights, for learn/train.h. */
#ifndef DLP_LEARN_NETWORK_TRAINER_H
#define DLP_LEARN_NETWORK_TRAINER_H

#include "learn/network/course.h"
#include "learn/network/network.h"
#include "learn/train.h"

typedef struct Trainer Trainer;

/* Networks go on from the weights they have, if any. Images are moved by up to `shift` pixels; NONE
 * leaves that to be chosen. */
Trainer *trainer_new(Arena *arena, const Course *course, uint32_t shift, uint64_t seed);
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
