/* Reduced, ordered, multi-valued decision diagrams (Bryant, 1986; Srinivasan et al., 1990).
 *
 * A node tests the variable at its level, and its children lie at lower levels. Neighbouring values
 * with the same child form one run, so a test for one value of many has at most three. Equal
 * functions are the same node. */
#ifndef DLP_EVAL_MATRIX_DIAGRAM_H
#define DLP_EVAL_MATRIX_DIAGRAM_H

#include "base/budget.h"
#include "base/vec.h"

typedef struct Diagram Diagram;

/* Numbered from 0 in order of making. The two terminals are at level 0. */
typedef uint32_t Node;
enum { NODE_FALSE, NODE_TRUE };

/* The values from the end of the run before up to, but not including, `end`. */
typedef struct Run {
    uint32_t end; /* NONE in the last run */
    Node child;
} Run;

typedef struct Runs {
    const Run *items;
    uint32_t count;
} Runs;

Diagram *diagram_new(Arena *arena, const Budget *budget);
uint32_t diagram_size(const Diagram *diagram);
uint32_t diagram_level(const Diagram *diagram, Node node);
/* Valid until the next node is made. */
Runs diagram_runs(const Diagram *diagram, Node node);

/* Allows so many more steps, each of which adds at most one run. When they are used up, or the
 * budget expires, the diagram is spent: from then on its results mean nothing. */
void diagram_allow(Diagram *diagram, size_t steps);
bool diagram_spent(const Diagram *diagram);

/* True where the variable at `level`, which has `width` values, has `value`. */
Node diagram_test(Diagram *diagram, uint32_t level, uint32_t value, uint32_t width);
Node diagram_not(Diagram *diagram, Node node);
/* The conjunction and the disjunction of any number. They overwrite `nodes`. */
Node diagram_all(Diagram *diagram, Node *nodes, size_t count);
Node diagram_any(Diagram *diagram, Node *nodes, size_t count);

#endif
