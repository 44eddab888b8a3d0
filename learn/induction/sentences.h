/* The rules of a grammar, one by one. Where the user gives the grammar, this takes the place of the
 * beam, which would leave it. */
#ifndef DLP_LEARN_INDUCTION_SENTENCES_H
#define DLP_LEARN_INDUCTION_SENTENCES_H

#include "learn/induction/grammar.h"

/* The well-typed rules for the target, nested to `depth`, the shortest first. It stops when the
 * problem's work is spent, and `complete` then says no. */
Sketches grammar_sentences(Problem *problem, const Grammar *grammar, uint32_t depth, uint32_t goals,
                           Arena *arena, bool *complete);

#endif
