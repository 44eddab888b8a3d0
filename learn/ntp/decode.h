/* Reads rules off trained embeddings, after de Jong and Sha (2019), section 4.2: each hole becomes
 * its nearest predicate, and a rule scores as its worst hole. */
#ifndef DLP_LEARN_NTP_DECODE_H
#define DLP_LEARN_NTP_DECODE_H

#include "learn/model.h"
#include "learn/ntp/prover.h"

/* `similarities` has a slot for each unification, in a machine that has run forwards. The best
 * `most` rules of each predicate, over the first `lanes` lanes, go to the model. */
bool prover_decode(Task *task, const Prover *prover, const Machine *machine,
                   const Slot *similarities, int lanes, uint32_t most, Model *model);

#endif
