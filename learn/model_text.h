/* The saved form of what was learned: a program text that gives the same scores beside the same
 * facts, and changes nothing else in the program that includes it. */
#ifndef DLP_LEARN_MODEL_TEXT_H
#define DLP_LEARN_MODEL_TEXT_H

#include "eval/datalog/engine.h"
#include "learn/model.h"

/* Saves the learned rules with the rules and declarations that they need; where nothing has been
 * learned, all rules. The weights of networks go to files beside it. */
bool model_save(Engine *engine, const char *path, Location where, Arena *scratch);

/* A rule with its counts in a comment, and a line end. */
void print_learned_rule(Text *out, const Symbols *symbols, const Clause *clause,
                        const LearnedRule *counts);

#endif
