/* Writes a trained formula down as clauses, which score as it does. */
#ifndef DLP_LEARN_LNN_TRANSCRIPT_H
#define DLP_LEARN_LNN_TRANSCRIPT_H

#include "learn/lnn/formula.h"
#include "learn/model.h"

/* Reads one lane of a machine that has run the formula's code. A hole becomes a predicate named
 * after the target, or its candidate, if it has come down to one that it fully believes. */
bool formula_transcribe(Task *task, const Formula *formula, const Machine *machine, int lane,
                        Model *model);

#endif
