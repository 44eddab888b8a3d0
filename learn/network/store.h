/* Networks' weights in safetensors files, named and laid out as in a torch.nn.Sequential of the
 * same layers, with a Flatten before a linear layer that takes an image. */
#ifndef DLP_LEARN_NETWORK_STORE_H
#define DLP_LEARN_NETWORK_STORE_H

#include "learn/network/network.h"

/* For those of `needed` that are neural: writes each trained network beside `model_path`, and
 * appends the `network`, `neural` and `load weights` statements, a line each. */
bool networks_save(const Program *program, const Predicates *needed, const char *model_path,
                   Location where, Text *out);

/* A copy of a connected network, in `arena`, with the weights of the file. Whatever their names,
 * its tensors are taken in the order of those, each by the first layer that it fits. */
Network *network_load(Context *context, Arena *arena, const Network *network, const char *path,
                      Location where);

#endif
