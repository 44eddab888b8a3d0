/* Binary targets that learn from their own facts. Descent proposes paths, refinement adds those
 * that a walk of the graph finds, and they are weighed as the method `paths` weighs its own. */
#ifndef DLP_LEARN_INDUCTION_GRAPH_H
#define DLP_LEARN_INDUCTION_GRAPH_H

#include "learn/induction/course.h"

/* Finishes all such targets. */
bool learn_graph(Course *course);

#endif
