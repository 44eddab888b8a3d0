/* Rules as the search holds them: flat, of bounded size, and copied by assignment. */
#ifndef DLP_LEARN_INDUCTION_SKETCH_H
#define DLP_LEARN_INDUCTION_SKETCH_H

#include "base/vec.h"

enum { MOST_ARGUMENTS = 12, MOST_GOALS = 12, MOST_VARIABLES = 32 };

/* A variable's index, ANY, or a constant's number in the Knowledge. */
typedef uint32_t Argument;
enum { ANY = MOST_VARIABLES, FIRST_CONSTANT };

/* A bit for each variable. */
typedef uint32_t Variables;

typedef enum GoalKind {
    GOAL_ATOM,
    GOAL_NEGATED,
    /* A recursive atom that counts as true for a positive example unless it is a negative one, and
     * for a negative example only if it is a positive one: the best case, where labels are few. */
    GOAL_PRESUMED,
    GOAL_EQUAL, /* only as a step of the search, which substitutes it away */
    GOAL_UNEQUAL,
    GOAL_LESS,
    GOAL_AT_MOST
} GoalKind;

typedef struct Subgoal {
    GoalKind kind;
    uint32_t relation; /* the index of an Extension; 0 for a comparison */
    uint32_t arity;
    Argument args[MOST_ARGUMENTS];
} Subgoal;

/* Variables are numbered in order of appearance, the head's first. */
typedef struct Sketch {
    Subgoal head;
    uint32_t count, variable_count;
    Subgoal goals[MOST_GOALS];
} Sketch;

typedef Vec(Sketch) Sketches;

static inline bool argument_is_variable(Argument argument)
{
    return argument < MOST_VARIABLES;
}

static inline Variables argument_mask(Argument argument)
{
    return argument_is_variable(argument) ? (Variables)1 << argument : 0;
}

static inline bool goal_is_comparison(const Subgoal *goal)
{
    return goal->kind >= GOAL_EQUAL;
}

static inline Subgoal goal_comparing(GoalKind kind, Argument left, Argument right)
{
    return (Subgoal){.kind = kind, .arity = 2, .args = {left, right}};
}

/* An atom over the variables 0 to `arity` - 1. */
Subgoal goal_general(uint32_t relation, uint32_t arity);
Variables goal_variables(const Subgoal *goal);

/* The rule with a general head and no body. */
Sketch sketch_empty(uint32_t relation, uint32_t arity);
/* Adds a goal, whose new variables go on from the rule's. False if the rule is full. */
bool sketch_add(Sketch *sketch, const Subgoal *goal);
/* Variables of a negated goal that nothing else mentions become ANY. */
void sketch_remove(Sketch *sketch, uint32_t index);
/* Adds the body of `definition`, with its head standing for `call`. Leaves the numbers of the
 * variables as they are, so sketch_renumber() must follow. False if it does not fit. */
bool sketch_inline(Sketch *sketch, const Subgoal *call, const Sketch *definition);
/* Also drops repeated goals. */
void sketch_renumber(Sketch *sketch);

/* The same for rules that differ only in the order of goals and the numbers of variables. */
uint64_t sketch_hash(const Sketch *sketch);
bool sketch_uses(const Sketch *sketch, uint32_t relation);
/* Whether the body restates the head. */
bool sketch_is_circular(const Sketch *sketch);
/* The variables that no atom of the body binds. */
Variables sketch_unbound(const Sketch *sketch);
/* The variables that occur more than once, or in the head. */
Variables sketch_shared_variables(const Sketch *sketch);
/* Into how many parts the atoms of the body fall that share no variable. */
uint32_t sketch_parts(const Sketch *sketch);

#endif
