/* Weighs listed rules under the semantics `logistic` (equations 9 and 10 of the paper, with a
 * bias), for labels that no plain program explains. */
#ifndef DLP_LEARN_INDUCTION_LOGISTIC_H
#define DLP_LEARN_INDUCTION_LOGISTIC_H

#include "learn/induction/finding.h"

typedef struct Regression {
    Finding finding;
    double bias;

} Regression;

/* Weighs the rules of `theory`, and with `widen` chooses among the other flat ones too. Unless
 * they are `needed`, it leaves out the rules where they do not clearly beat the plain theory in
 * cross-validation, or time runs out. */
Regression fit_logistic(const Shortlist *list, const Theory *theory, bool widen, bool needed);

#endif
