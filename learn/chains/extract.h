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

/* Raises the threshold as far as it takes to leave at most `most` chains, and fewer once
 * `budget` has expired, if that is not NULL. */
Extraction extract_chains(Arena *arena, const Signature *signature, const float *tensors,
                          double threshold, size_t most, const Budget *budget);
/* The weight of the heaviest chain. */
double heaviest_chain(const Signature *signature, const float *tensors);

#endif
