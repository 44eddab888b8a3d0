/* Compiles a stack of perceptrons to sum-product code for the VM, for chosen atoms only. It works
 * from the top down and tables each call, so it grounds just what those atoms can reach. */
#ifndef DLP_LEARN_INDUCTION_CIRCUIT_H
#define DLP_LEARN_INDUCTION_CIRCUIT_H

#include "eval/vm/code.h"
#include "learn/induction/stack.h"

typedef struct Table Table;

typedef struct Circuit {
    Problem *problem;
    const Stack *stack;
    Arena *arena;
    Code *code;
    Slot logits; /* the first of the inputs, one for each way */
    Slot power;  /* the input that attention is raised to */
    Slot *attention;
    Map calls; /* places in `tables` */
    Vec(const Table *) tables;
    size_t effort, most_effort; /* matches and calls */
} Circuit;

Circuit *circuit_new(Arena *arena, Problem *problem, const Stack *stack, size_t most_effort);
/* The root's value for a row of Arguments. NONE once the effort is spent. */
Slot circuit_atom(Circuit *circuit, const Argument *row);

#endif
