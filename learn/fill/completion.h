/* Fills templates for targets that learn from their own facts. */
#ifndef DLP_LEARN_FILL_COMPLETION_H
#define DLP_LEARN_FILL_COMPLETION_H

#include "learn/holes.h"
#include "learn/model.h"

/* The rules are plain if at their fixpoint they give back the facts and no rival. Otherwise they
 * have weights and take one step from the stated facts, under one semantics for all targets. */
bool fill_completion(Task *task, const Target *targets, size_t count, Model *model);

/* Takes the rules from a model of the task's targets, and weighs them anew as
 * one LNN-pred for each target. */
bool completion_as_lnn(Task *task, const Model *found, bool by_margin, Model *model);

#endif
