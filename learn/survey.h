/* What `learn` would offer the holes of each template, for the user to look at beforehand. */
#ifndef DLP_LEARN_SURVEY_H
#define DLP_LEARN_SURVEY_H

#include "learn/holes.h"

/* All templates of the program, each as it is written, with the targets that `learn all` would
 * take. A domain may be empty here. Only `clause` and `domains` are set. */
Templates templates_survey(Engine *engine, Arena *arena);

#endif
