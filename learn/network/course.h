/* The examples of a task, each with the circuit that scores it and the tensors that it reads. */
#ifndef DLP_LEARN_NETWORK_COURSE_H
#define DLP_LEARN_NETWORK_COURSE_H

#include "io/tensor.h"
#include "learn/network/circuit.h"
#include "learn/task.h"

enum { MAX_READINGS = 4096 }; /* of one example */

typedef struct Exercise {
    const Circuit *circuit;
    const Tensor **inputs; /* for each reading; NULL where the network cannot read the constant */
    Predicate predicate;   /* NO_PREDICATE for an instance of a constraint */
    const Value *row;
    Label label;
} Exercise;

typedef Vec(Exercise) Exercises;

typedef struct Course {
    Task *task;
    Arena *arena;
    Engine *engine; /* of the program to train */
    Unknowns unknowns;
    Code *weights; /* computes the unknowns from their parameters */
    Loss loss;
    Exercises train, valid;
    /* Training examples that no network and no weight can make right: */
    size_t hopeless;
    Exercise first_hopeless;
} Course;

/* Once the unknowns are emitted: adds the exercises of the task's targets, and those of the
 * constraints on the same networks. */
bool course_prepare(Course *course);

#endif
