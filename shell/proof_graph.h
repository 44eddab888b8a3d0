/* A proof as a graph of numbered facts, the conclusion first. The list is flat, so that no reader
 * of it needs a stack as deep as the proof. Long output is spilled on the way. */
#ifndef DLP_SHELL_PROOF_GRAPH_H
#define DLP_SHELL_PROOF_GRAPH_H

#include "shell/session.h"

/* Both leave out how the facts that lie `depth` levels down are derived. */

/* An array of objects, whose premises are indices into it. */
bool print_proof_json(Session *session, Text *out, const Proof *proof, uint32_t depth);
/* For Graphviz. Nothing is spilled, so that it can be put in a JSON string. */
void print_proof_dot(Session *session, Text *out, const Proof *proof, uint32_t depth);
/* A drawing of one box, for a fact that has no proof. */
void print_remark_dot(Text *out, const char *remark);

#endif
