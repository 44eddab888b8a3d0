/* Networks. A network is a value: training or loading weights makes a new one, which is declared
 * under the same name, so that taking back a statement brings the old one back. */
#ifndef DLP_LEARN_NETWORK_NETWORK_H
#define DLP_LEARN_NETWORK_NETWORK_H

#include "eval/program.h"
#include "learn/network/layer.h"

enum { MAX_PARAMETERS = 1 << 28 };

typedef struct Network {
    Value name;
    Layers layers;
    Shape input;             /* of size 0 while it waits for the first tensors, unconnected */
    size_t parameter_count;  /* a multiple of LANES */
    const float *parameters; /* NULL until it is trained or loaded */
    Location where;
} Network;

/* From the list of a `network` statement. It is connected if the list gives its input. */
Network *network_read(Context *context, Arena *arena, Value name, const Term *list, Location where);
/* A copy that takes this input. NULL after an error. */
Network *network_connect(Context *context, Arena *arena, const Network *network, Shape input);
Network *network_with(Arena *arena, const Network *network, const float *parameters);

static inline bool network_is_connected(const Network *network)
{
    return shape_size(network->input) > 0;
}

static inline size_t network_outputs(const Network *network)
{
    return shape_size(vec_last(&network->layers).out);
}

static inline const Network *network_find(const Program *program, Value name)
{
    return program_declared(program, DECLARED_NETWORK, name);
}

/* Writes the parameters that training starts from. */
void network_initialise(const Network *network, uint64_t seed, float *parameters);
/* The statement that declares it, with its input if that is known. */
void network_print(Text *out, const Symbols *symbols, const Network *network);

#endif
