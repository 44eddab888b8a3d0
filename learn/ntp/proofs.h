/* The lowering of max_min that keeps, for each atom, the scores of its few best proofs rather than
 * of the best alone. Proofs that share their worst unification count as one. */
#ifndef DLP_LEARN_NTP_PROOFS_H
#define DLP_LEARN_NTP_PROOFS_H

#include "eval/matrix/ground.h"
#include "eval/matrix/leaves.h"

enum { MOST_PROOFS = 8 };

/* The best first. In a lane where there are fewer, the rest are 0. */
typedef struct Best {
    Slot slots[MOST_PROOFS];
    uint32_t count;
} Best;

typedef struct Proofs Proofs;

/* `leaves.weight` may give NONE, for the weight as written. An edge that closes a cycle is cut. */
Proofs *proofs_new(Arena *arena, const Ground *ground, Code *code, Leaves leaves, uint32_t top_k,
                   const Indices *goals);

/* Adds to `out` the scores of a goal's best proofs: of all, or of those along each path, which is
 * each clause for it. */
void proofs_list(Proofs *proofs, uint32_t atom, bool each_path, Slots *out);

#endif
