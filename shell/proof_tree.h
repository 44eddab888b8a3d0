/* A proof as a tree of text. A subtree that is used twice is drawn once, and one that lies too deep
 * for the screen is drawn below, as a tree of its own. */
#ifndef DLP_SHELL_PROOF_TREE_H
#define DLP_SHELL_PROOF_TREE_H

#include "shell/session.h"

/* Draws no more than `depth` levels under the root. Long output is spilled on the way. */
bool print_proof_tree(Session *session, Text *out, const Proof *proof, uint32_t depth);
/* The fact that it proves, after its score if it has one. */
void print_conclusion(Text *out, const Symbols *symbols, const Proof *proof);
/* A literal of a step that has no proof of its own, with its values. */
void print_condition(Text *out, const Symbols *symbols, const ProofStep *step, uint32_t index);

#endif
