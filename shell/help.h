/* What :help says. */
#ifndef DLP_SHELL_HELP_H
#define DLP_SHELL_HELP_H

#include "base/text.h"

/* Lists of words are separated by spaces. */
typedef struct Topic {
    const char *names; /* the first is listed; the others lead here too */
    const char *text;
    const char *options; /* the keys after `with`, which Tab offers too */
} Topic;

extern const char HELP_OVERVIEW[];
/* Ends with one whose names are NULL. */
extern const Topic TOPICS[];

/* NULL if there is none. */
const Topic *topic_find(const char *name);
void print_topic(Text *out, const Topic *topic);
void print_topic_names(Text *out);

#endif
