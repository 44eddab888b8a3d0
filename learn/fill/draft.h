/* A rule that a search has proposed. */
#ifndef DLP_LEARN_FILL_DRAFT_H
#define DLP_LEARN_FILL_DRAFT_H

#include "learn/holes.h"

typedef struct Draft {
    const Template *template; /* NULL for a rule from elsewhere, which has no choices either */
    const uint32_t *choices;
    Clause *rule;
    bool plain;          /* it belongs to the best program without weights */
    size_t right, wrong; /* once they are counted */
} Draft;

typedef Vec(Draft) Drafts;

#endif
