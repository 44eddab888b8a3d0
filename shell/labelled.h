/* The matrices of the whole program as users see them: with labels, and the atoms in sorted order.
 */
#ifndef DLP_SHELL_LABELLED_H
#define DLP_SHELL_LABELLED_H

#include "eval/matrix/ground.h"
#include "shell/session.h"

/* What the rows or the columns of a matrix stand for. The literals are the atoms, and then their
 * negations. */
typedef enum Axis { AXIS_ATOMS, AXIS_LITERALS, AXIS_RULES, AXIS_CONSTRAINTS, AXIS_COUNT } Axis;

typedef struct Matrix {
    const char *name;
    Axis rows, columns;
    Sparse ones; /* in ascending order within each row */
} Matrix;

enum { MATRIX_Q, MATRIX_D, MATRIX_C, MATRIX_COUNT };

typedef struct Labelled {
    const Ground *ground;
    const char **atoms; /* the text of each, in sorted order */
    uint32_t *places;   /* for each atom of `ground`, its place in that order */
    uint32_t sizes[AXIS_COUNT];
    Matrix matrices[MATRIX_COUNT];
} Labelled;

/* In the session's scratch arena. NULL after an error. */
Labelled *labelled_new(Session *session);

/* "atoms", "literals", "rules" or "constraints". */
const char *axis_name(Axis axis);
/* p(1), not p(1), R1 or C1. */
void print_label(Text *out, const Labelled *labelled, Axis axis, uint32_t index);
/* The same for an atom or a literal, but the text of a rule or a constraint. */
void print_meaning(Text *out, const Labelled *labelled, Axis axis, uint32_t index);
/* 1 if it has none. */
double labelled_weight(const Labelled *labelled, uint32_t rule);

#endif
