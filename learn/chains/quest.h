/* What one run of Neural-LP works from: the graph, and the examples as probes of it. */
#ifndef DLP_LEARN_CHAINS_QUEST_H
#define DLP_LEARN_CHAINS_QUEST_H

#include "learn/chains/recurrence.h"
#include "learn/task.h"

typedef struct Quest {
    Task *task;
    Op combine;          /* OP_DOT or OP_MAX_DOT */
    Semantics semantics; /* of the targets; it names all that must take their one step together */
    Terrain terrain;
    Block **blocks;      /* for each worker */
    Probes train, valid; /* the second may be empty */
    /* How many probes can be run forwards and backwards in the time that there is. It comes from a
     * count of work, so that results do not depend on the clock. */
    double allowance;
} Quest;

/* `kind` is sum_product or max_product. NULL after an error. */
Quest *quest_new(Task *task, SemanticsKind kind, uint32_t depth);

/* At most `most` of the probes, shared evenly among the targets, and at most `most_each` for one.
 * Those with one source lie side by side, so that a block reaches as little as it can. */
Probes quest_sample(const Quest *quest, const Probes *probes, double most, size_t most_each);

/* Such a sample of all examples, held-out ones too, on which trained tensors are measured. It has a
 * few of every target, even if that takes more than `most`. */
Probes quest_panel(const Quest *quest, double most);

static inline bool target_is_labelled(const Target *target)
{
    return target->negatives != NEGATIVES_RIVALS;
}

#endif
