/* Searches for one more rule, from general to specific, and lists the good ones that it meets. */
#ifndef DLP_LEARN_INDUCTION_BEAM_H
#define DLP_LEARN_INDUCTION_BEAM_H

#include "learn/induction/steps.h"

/* What a rule is judged against. */
typedef struct Setting {
    const Bits *covered; /* by the other rules */
    /* What a negative example counts for. Above 1, several exact rules can win against one that
     * covers more but errs. */
    double caution;
} Setting;

typedef struct Quest {
    Language language;
    uint32_t width; /* of the beam, for each number of joins */
    size_t sample;  /* of the positive examples that a step is counted on */
    Setting setting;
    double ceiling;    /* the bits of a rule that is of no use, however well it fits */
    Conjectures seeds; /* further rules to start from */
} Quest;

/* The bits that a rule saves. It counts errors double: a rule that is a little too long can be
 * pruned, but one that is never found is lost. */
double rule_worth(const Problem *problem, Setting setting, const Conjecture *rule);
/* The rule of most worth, or NULL if none has any. */
const Conjecture *search_rule(Shortlist *list, const Quest *quest);

#endif
