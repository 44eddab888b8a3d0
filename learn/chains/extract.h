/* Rule extraction: Algorithm 1 of Tena Cucala et al. (2022), as a search that leaves a prefix as
 * soon as no chain that starts with it can pass the threshold. */
#ifndef DLP_LEARN_CHAINS_EXTRACT_H
#define DLP_LEARN_CHAINS_EXTRACT_H

#include "eval/matrix/path_rule.h"
#include "learn/chains/tensors.h"

typedef struct Chain {
    PathRule path;
    double weight; /* the largest over the ways to place its hops among the steps */
} Chain;

typedef struct Extraction {
    Vec(Chain) chains; /* all whose weight is above `threshold`, the heaviest first */
    double threshold;
} Extraction;

typedef struct ChainLimits {
    double threshold;
    size_t most;          /* the threshold rises as far as it takes to leave this many ... */
    const Budget *budget; /* ... and further once this has expired; or NULL */
    Hop head;             /* the chain of this hop alone would restate its head, and is left out */
} ChainLimits;

Extraction extract_chains(Arena *arena, const Signature *signature, const float *tensors,
                          ChainLimits limits);
/* The weight of the heaviest chain. */
double heaviest_chain(const Signature *signature, const float *tensors);

#endif
