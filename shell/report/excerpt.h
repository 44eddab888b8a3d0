/* The ground program behind a sample of the training examples: small enough to draw, however large
 * the model and the data are. The atoms in the bodies of the model's rules have columns even if
 * they are certain, as they have in `show matrices`. */
#ifndef DLP_SHELL_REPORT_EXCERPT_H
#define DLP_SHELL_REPORT_EXCERPT_H

#include "base/hash.h"
#include "eval/matrix/ground.h"
#include "shell/report/page.h"

typedef struct Excerpt {
    const Ground *ground;
    size_t examples, all_examples;
    bool abridged; /* some of the model's rules are left out */
    Map originals; /* from each predicate that stands in for a target, to that target */
} Excerpt;

bool excerpt_ground(const Page *page, Excerpt *out);

#endif
