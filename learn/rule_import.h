/* Reads the rule files of AnyBURL and of AMIE, which it tells apart line by line:
 *
 *   20 TAB 15 TAB 0.75 TAB h(X,Y) <= b(X,A), c(A,Y)
 *   ?a  b  ?c  ?c  c  ?b   => ?a  h  ?b TAB coverage TAB confidence TAB PCA confidence TAB ...
 */
#ifndef DLP_LEARN_RULE_IMPORT_H
#define DLP_LEARN_RULE_IMPORT_H

#include "learn/model.h"

/* What AnyBURL writes for the second X of r(X, X). */
#define ANYBURL_SELF "me_myself_i"

/* Fills in a model, in which a rule's weight is its confidence, and its heads take one step under
 * `kind`. The source must outlive the model. */
bool rules_import(const Program *program, const Source *source, SemanticsKind kind, Arena *scratch,
                  Model *model);

#endif
