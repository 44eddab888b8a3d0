/* Writes the path rules of a program in AnyBURL's format. That has no weights and no negation: a
 * rule goes with how many facts it predicts and how many of those are right, and a chain without
 * its `not` literals. */
#ifndef DLP_LEARN_RULE_EXPORT_H
#define DLP_LEARN_RULE_EXPORT_H

#include "eval/datalog/engine.h"

bool rules_export(Engine *engine, const char *path, Location where, Arena *scratch);

#endif
