/* The exact figures of rules on the training examples of a target, from the relational engine. */
#ifndef DLP_LEARN_COUNTS_H
#define DLP_LEARN_COUNTS_H

#include "learn/model.h"
#include "learn/rivals.h"
#include "learn/sample.h"

typedef struct Counter {
    const Target *target;
    Arena *arena;
    Engine *engine;
    Blanks blanks;
    Predicate examples; /* lists them all, where there are negative ones; else NO_PREDICATE */
} Counter;

typedef struct Counts {
    size_t right, wrong; /* the positive examples reached, and the negative ones or rivals */
} Counts;

/* Judges against the task's program with some more rules. */
Counter counter_new(Task *task, const Target *target, const Clauses *rules, Arena *arena);

/* What a rule for the target reaches in one application. */
bool count_rule(Counter *counter, const Clause *rule, bool distinct, Counts *out);
/* What the target itself holds of. */
bool count_target(Counter *counter, Counts *out);

/* For rules anywhere in a ground program: the items that lie above an instance of each. `rules`
 * maps their addresses to their places in the result. */
Counts *sample_reach(Arena *arena, const Sample *sample, const Map *rules);

/* Adds to the model the stated examples that the engine's program gets wrong. */
bool list_mistakes(Engine *engine, const Target *target, Arena *scratch, Model *model);

#endif
