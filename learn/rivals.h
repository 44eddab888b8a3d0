/* The rivals of positive examples: atoms that differ from one in a single argument, and are not
 * known to be true. */
#ifndef DLP_LEARN_RIVALS_H
#define DLP_LEARN_RIVALS_H

#include "learn/task.h"

/* Examples with one argument blanked out, as NO_VALUE. Each is a query: what belongs there? Start
 * one as `Blanks blanks = {.rows.arity = n};`. */
typedef RowSet Blanks;

void blanks_add(Arena *arena, Blanks *blanks, const Value *row);
/* The index of the row with that argument blanked out, or NONE. */
uint32_t blanks_find(const Blanks *blanks, const Value *row, uint32_t position);
/* Those of all training examples. */
Blanks blanks_of(Arena *arena, const Target *target);

/* Whether a row counts against a rule: it is a negative example, or where there are none, a rival.
 */
bool target_rejects(const Target *target, const Blanks *blanks, const Value *row);

#endif
