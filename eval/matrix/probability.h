/* Exact probabilities, as a rewrite: an atom's ground program is compiled to a decision diagram,
 * which becomes sums of products for the VM. */
#ifndef DLP_EVAL_MATRIX_PROBABILITY_H
#define DLP_EVAL_MATRIX_PROBABILITY_H

#include "eval/matrix/ground.h"
#include "eval/matrix/leaves.h"

typedef struct Probability Probability;

/* `leaves.weight` always gives a slot: SLOT_ONE for a clause without a weight. `leaves.atom` is
 * asked for the atoms of neural predicates, where those of one input exclude each other, and for
 * atoms under another semantics, which count as independent facts. Neither may call back. */
Probability *probability_new(Arena *arena, const Ground *ground, Code *code, Leaves leaves);

/* Emits the probability of an atom whose semantics is `probability`, sharing what it can with
 * earlier calls. NONE after an error. */
Slot probability_lower(Probability *probability, uint32_t atom);
/* The same for a conjunction of literals, such as a row of Q or C. */
Slot probability_lower_body(Probability *probability, SparseRow literals);

#endif
