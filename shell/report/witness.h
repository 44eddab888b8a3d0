/* Finds a training example that one given rule derives, and the proof. `why` would choose the rule
 * itself, and would call an example that is also a fact merely stated. */
#ifndef DLP_SHELL_REPORT_WITNESS_H
#define DLP_SHELL_REPORT_WITNESS_H

#include "shell/report/page.h"

/* `premises` is an engine for page_premises(). `*out` is NULL if a sample of the examples has none
 * that the rule derives. */
bool find_witness(const Page *page, Engine *premises, const Clause *rule, const Rows *examples,
                  const Proof **out);

#endif
