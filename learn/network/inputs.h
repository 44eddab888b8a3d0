/* The tensors that a program has loaded. A constant has one: the last that was loaded for it. */
#ifndef DLP_LEARN_NETWORK_INPUTS_H
#define DLP_LEARN_NETWORK_INPUTS_H

#include "eval/program.h"
#include "io/tensor.h"

/* `tensors` have distinct names, and live as long as the program. */
void inputs_declare(Program *program, Tensors tensors);

/* NULL if the constant has none. To show it, see image_encode() in io/image.h. */
const Tensor *inputs_find(const Program *program, Value constant);
/* Adds a row for each constant with a tensor of this shape. */
void inputs_list(const Program *program, Shape shape, Arena *arena, Rows *out);
/* Finds up to two different shapes among the tensors, and returns how many. */
size_t inputs_shapes(const Program *program, Shape out[2]);

#endif
