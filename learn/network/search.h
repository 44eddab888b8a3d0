/* Fills the holes of templates while the networks beneath them are trained.
 *
 * Descent over both proposes candidates, but a network soon adapts to whichever is ahead, right or
 * not. So the likeliest fillings each get networks of their own, and the one that then fits best
 * wins. Rules are added to it and dropped from it as its networks bear them out. */
#ifndef DLP_LEARN_NETWORK_SEARCH_H
#define DLP_LEARN_NETWORK_SEARCH_H

#include "learn/network/training.h"

/* Adds the rules and the holes' weights to the model, and returns the finished run
 * for those rules. NULL after an error. */
Training *search_rules(const Regimen *regimen, const Templates *templates, Model *model);

#endif
