/* Invented predicates that are themselves recursive: the transitive closures of the binary
 * relations within one type, and of their unions in pairs. */
#ifndef DLP_LEARN_INDUCTION_CLOSURES_H
#define DLP_LEARN_INDUCTION_CLOSURES_H

#include "learn/induction/knowledge.h"

/* Adds an extension for each closure that says something new and is of a size to be searched. */
void add_closures(Knowledge *knowledge);

#endif
