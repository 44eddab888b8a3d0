/* The examples of some targets as atoms of one ground program, with the rivals that it can reach.
 */
#ifndef DLP_LEARN_SAMPLE_H
#define DLP_LEARN_SAMPLE_H

#include "eval/matrix/ground.h"
#include "learn/task.h"

/* A target, and the predicate whose scores stand for its own. */
typedef struct Pupil {
    const Target *target;
    Predicate head;
} Pupil;

/* A target that learns from its own facts gets a new head in the fork, which takes its rules and
 * semantics but not its facts: bodies see what is stated, and nothing proves itself at once. */
Pupil pupil_of(Program *fork, const Target *target);

typedef struct Item {
    uint32_t atom;
    Label label;
    bool rival;    /* negative only for want of evidence */
    bool held_out; /* a rival never is */
} Item;

/* Items that differ in one argument. */
typedef struct Query {
    Indices positives, rivals;
    size_t unreached; /* further rivals, which score 0 */
} Query;

typedef struct Sample {
    const Ground *ground;
    Vec(Item) items;
    Vec(Query) queries; /* for targets without negative examples */
} Sample;

typedef struct Sampling {
    const Pupil *pupils;
    size_t count;
    bool hold_out;    /* the valid examples; with none, a fifth of the training ones */
    bool constraints; /* ground those that depend on a pupil */
} Sampling;

/* Adds to `fork`, a fork of the task's program. Where there are very many positive examples and no
 * negative ones, it takes a seeded part of them. NULL after an error. */
Sample *sample_ground(Task *task, Program *fork, const Sampling *sampling, Arena *arena);

#endif
