/* Structural recursion: h(X, Y) :- r(X, A), s(Y, B), h(A, B), where each argument takes some
 * steps along a relation. Such a rule gains nothing until its last goal, so no beam is sure to keep
 * it, but there are few enough to try them all. */
#ifndef DLP_LEARN_INDUCTION_STRIDES_H
#define DLP_LEARN_INDUCTION_STRIDES_H

#include "learn/induction/shortlist.h"

/* Offers those that hold for a fair share of the positive examples. `kind` is that of the
 * recursive goal. */
void offer_strides(Shortlist *list, GoalKind kind);

#endif
