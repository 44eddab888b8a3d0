/* Matches the body of one rule against one example, by backtracking over the tables. This is what
 * the search does millions of times; programs are judged by the engine. */
#ifndef DLP_LEARN_INDUCTION_COVER_H
#define DLP_LEARN_INDUCTION_COVER_H

#include "learn/induction/problem.h"

/* A goal, ready to be tried under bindings of some of its variables. */
typedef struct Trial {
    Subgoal goal;
    Probe probe;
    bool recursive;
    bool simple; /* it is a matter of whether the probe finds a row */
} Trial;

Trial trial_new(const Problem *problem, const Subgoal *goal, Variables bound);

/* Binds the variables in `unbound` to a row, if the rest of the goal agrees with it. */
static inline bool goal_unify(const Subgoal *goal, Variables unbound, const Argument *row,
                              Argument *binding)
{
    for (uint32_t i = 0; i < goal->arity; i++) {
        Variables variable = argument_mask(goal->args[i]);
        if (variable & unbound)
            binding[goal->args[i]] = row[i];
        else if (argument_value(goal->args[i], binding) != row[i])
            return false;
        unbound &= ~variable;
    }
    return true;
}

bool trial_holds_in_general(const Problem *problem, const Trial *trial, const Argument *binding,
                            size_t example);

/* Whether the goal has a match, in the proof of an example. */
static inline bool trial_holds(const Problem *problem, const Trial *trial, const Argument *binding,
                               size_t example)
{
    if (!trial->simple)
        return trial_holds_in_general(problem, trial, binding, example);
    return (probe_group(&trial->probe, binding) == NONE) == (trial->goal.kind == GOAL_NEGATED);
}

typedef struct Stage {
    Trial trial;
    Variables binds;
    bool once; /* no later stage needs what it binds */
} Stage;

/* The goals of a rule, in a good order. */
typedef struct Prover {
    Problem *problem;
    const Sketch *sketch;
    Stage stages[MOST_GOALS];
    Argument binding[MOST_VARIABLES];
    size_t example;
    int64_t steps_left;
    Arena *arena;
    Rows *matches;
    size_t most_matches;
} Prover;

/* Only the head's variables may be unbound in `sketch`. */
void prover_start(Prover *prover, Problem *problem, const Sketch *sketch);
/* Adds up to `most` bindings of all variables under which the rule proves an example. */
void prover_matches(Prover *prover, size_t example, size_t most, Arena *arena, Rows *out);

/* Adds to `out` the examples before `end` that a rule proves, among `within` unless that is NULL.
 * False if the rule takes too many steps to be of use. */
bool sketch_cover(Problem *problem, const Sketch *sketch, const Bits *within, size_t end,
                  Bits *out);

#endif
