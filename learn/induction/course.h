/* What the ways of learning a task's targets share: one at a time, together, or from a graph. */
#ifndef DLP_LEARN_INDUCTION_COURSE_H
#define DLP_LEARN_INDUCTION_COURSE_H

#include "learn/induction/induce.h"
#include "learn/model.h"

typedef enum WeightPolicy {
    WEIGHTS_CHOSEN, /* weights only where they clearly help */
    WEIGHTS_NEVER,
    WEIGHTS_LOGISTIC
} WeightPolicy;

typedef struct Course {
    Task *task;
    Model *model;
    Knowledge *knowledge;
    Strategy strategy;
    WeightPolicy weights;
    bool *finished; /* for each target */
    bool *tainted;  /* for each extension: it depends on a target, so its rows will not hold */
} Course;

/* Reads the knowledge and its types. False after an error. */
bool course_start(Course *course);
/* Marks the extensions that the rules of a target may use: the background, and the targets that
 * are finished; with `together`, all targets. */
void course_open(Course *course, uint32_t target, bool together);
/* A deadline for the next of `remaining` equal pieces of work, with some time left over. */
double course_share_time(double deadline, size_t remaining);

#endif
