/* The rules that were settled on for one target, and their way into the model. */
#ifndef DLP_LEARN_INDUCTION_FINDING_H
#define DLP_LEARN_INDUCTION_FINDING_H

#include "learn/induction/theory.h"
#include "learn/model.h"

typedef struct Finding {
    Problem *problem;
    Sketches rules;
    double *weights; /* for each rule; NULL for plain Datalog */
} Finding;

/* The closure that the one rule of a theory merely renames, or NULL. */
const Extension *theory_renames_closure(const Problem *problem, const Theory *theory);
/* Such a closure becomes the rules of the target itself. */
Finding finding_of(Problem *problem, const Theory *theory);
/* What a rule covers in one step from the tables as they stand. */
Tally finding_tally(const Finding *finding, size_t index);
/* Adds the rules to the model and to the task's program. Their counts are those of
 * finding_tally(). */
void finding_install(const Finding *finding, Model *model);
/* Adds a declaration for `count` targets to the model and to the task's program. */
void install_semantics(Task *task, Model *model, Semantics semantics, const Predicate *targets,
                       size_t count);
/* Adds to the model the examples that it gets wrong, given those that it covers. Rivals are not
 * among them, for they may be true. Returns how many. */
size_t add_mistakes(const Problem *problem, const Bits *cover, Model *model);

#endif
