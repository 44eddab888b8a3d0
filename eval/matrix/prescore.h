/* Lets a question with several literals profit from the lifted lowering. */
#ifndef DLP_EVAL_MATRIX_PRESCORE_H
#define DLP_EVAL_MATRIX_PRESCORE_H

#include "eval/datalog/engine.h"

/* Scores each atom of `rule` that has a constant, and to which that lowering applies, and points it
 * at those scores, which go to `fork` as weighted facts. Its rules then need no grounding. */
bool prescore_lifted(Engine *engine, Program *fork, Clause *rule);

#endif
