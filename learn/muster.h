/* The meeting of a cluster's ranks before they share out work on a program; see base/cluster.h. */
#ifndef DLP_LEARN_MUSTER_H
#define DLP_LEARN_MUSTER_H

#include "base/cluster.h"
#include "eval/program.h"

/* A cluster_meet() whose premise is the program, with the numbers of its constants and predicates.
 * It covers the rules in `besides` too, unless that is NULL, but not the weights of networks. */
bool muster(const Program *program, const Clauses *besides);

#endif
