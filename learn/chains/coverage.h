/* The training examples and rivals that each extracted chain reaches. */
#ifndef DLP_LEARN_CHAINS_COVERAGE_H
#define DLP_LEARN_CHAINS_COVERAGE_H

#include "learn/chains/extract.h"
#include "learn/chains/quest.h"
#include "learn/counts.h"

typedef struct Coverage {
    Counts *counts; /* for each chain */
    bool sampled;   /* the counts are of only some queries */
    bool exact;     /* together they reach every example, and nothing that counts against them */
} Coverage;

/* An example is hidden from its own proof. Safe on any thread. */
Coverage chains_coverage(Arena *arena, const Quest *quest, const Target *target,
                         const Extraction *extraction);

#endif
