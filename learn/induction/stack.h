/* Logic perceptrons, stacked as a tree or as layers ("Differentiable Logic Programming for
 * Inductive Reasoning", equations 6 to 8). Each attends to the ways of making a predicate of its
 * arity: a terminal, or a production whose gaps are other perceptrons. */
#ifndef DLP_LEARN_INDUCTION_STACK_H
#define DLP_LEARN_INDUCTION_STACK_H

#include "learn/induction/grammar.h"

typedef enum StackShape { STACK_TREE, STACK_LAYERS } StackShape;

/* In the order of StackShape, as option_word() takes them. */
#define STACK_SHAPE_NAMES "tree layers"

typedef struct Way {
    const Production *production;
    const uint32_t *children; /* a perceptron for each gap */
} Way;

typedef struct Perceptron {
    uint32_t arity;
    Vec(Way) ways;
    uint32_t first; /* the place of its first way among all of the stack's */
} Perceptron;

typedef struct Stack {
    Vec(Perceptron) perceptrons; /* children come before their parents, and the root is last */
    uint32_t way_count;
} Stack;

/* NULL if it would have more than `most_ways`. */
Stack *stack_new(Arena *arena, const Grammar *grammar, StackShape shape, uint32_t arity,
                 uint32_t depth, size_t most_ways);
/* The rule that takes the way of most attention in each perceptron. The logit of way i is
 * logits[i * stride]. False if it is too long. */
bool stack_decode(const Stack *stack, const float *logits, size_t stride, Sketch *out);

#endif
