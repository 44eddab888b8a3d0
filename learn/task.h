/* What a method is asked to learn, and from what. It holds no test example. */
#ifndef DLP_LEARN_TASK_H
#define DLP_LEARN_TASK_H

#include "eval/datalog/engine.h"
#include "parser/options.h"

/* What stands against the positive examples of a target. */
typedef enum Negatives {
    NEGATIVES_STATED,    /* its neg examples */
    NEGATIVES_RIVALS,    /* atoms, not known to be true, that differ from one in one argument */
    NEGATIVES_PREDICATES /* the other targets' positive examples, which are filed as its negative */
} Negatives;

typedef struct Target {
    Predicate predicate;
    uint32_t arity;
    bool own_facts; /* its facts are its training examples, each to be hidden from its own proof */
    Negatives negatives;
    RowSet train[LABEL_COUNT], valid[LABEL_COUNT];
    RowSet facts; /* stated ones; empty where they are the training examples */
} Target;

/* The common options. A number that was left unset is 0. */
typedef struct Settings {
    uint64_t seed;
    double seconds, rate;
    uint32_t epochs, batch, rules, depth;
    bool has_semantics;
    SemanticsKind semantics;
} Settings;

typedef struct Task {
    Context *context;
    Arena *arena;     /* lives as long as the statement */
    Program *program; /* a fork, without what was learned for these targets before */
    Engine *engine;   /* of that fork */
    Target *targets;  /* those of this method */
    size_t target_count;
    Clauses using;         /* the named templates, in the order given */
    bool standard_grammar; /* they are the standard library's, since none were given */
    /* What a body may use: all that has facts, rules or templates, and the targets; but not what
     * only defines examples, was invented for another target, or is ruled out by a Popper bias. */
    Predicates background;
    size_t constant_count; /* in the facts */
    Settings settings;
    const Options *options; /* for those of the method's own */
    double deadline;        /* of `seconds`, on the clock of clock_seconds(); 0 for none */
    Location where;
    bool interrupted;    /* see task_wind_up() */
    Predicates invented; /* by task_invent() */
} Task;

/* Whether to return the best model so far: `seconds` is up, or the budget has expired. On Ctrl-C
 * the engine fails too, so call task_wind_up() before using it to finish a model. Any thread. */
bool task_must_stop(const Task *task);
/* Holds back an interrupt until the method has returned. A second one gets through. */
void task_wind_up(Task *task);

/* NULL if it is not one of the task's. */
const Target *task_target(const Task *task, Predicate predicate);
/* Whether it is a fact, or a positive example for training or validation. */
bool target_knows(const Target *target, const Value *row);
/* A new predicate named after a target, such as even_1/2, that the program does not define. */
Predicate task_invent(Task *task, Predicate target, uint32_t arity);

#endif
