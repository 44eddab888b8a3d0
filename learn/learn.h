/* The `learn` statement: picks a method for each target, runs it, and installs what it finds. */
#ifndef DLP_LEARN_LEARN_H
#define DLP_LEARN_LEARN_H

#include "learn/model.h"
#include "learn/task.h"

typedef struct Lesson {
    Predicates targets; /* none for `all` */
    Clauses using;
    const Options *options;
    Location where;
    /* Gives the templates of the standard grammar, if a method turns out to need them. */
    bool (*standard_grammar)(void *data, Clauses *out);
    void *data;
} Lesson;

/* Changes the engine's program, in which the model is also declared. NULL after an error, which the
 * caller must roll back. If Ctrl-C cut it short, the interrupt is still pending. */
const Model *learn(Engine *engine, const Lesson *lesson, Arena *scratch);
/* Reports what is wrong with the options whatever the targets turn out to be. */
bool learn_check_options(Context *context, const Options *options, Arena *scratch);

#endif
