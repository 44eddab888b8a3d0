/* Lists of words, each given as one string with single spaces between them. */
#ifndef DLP_PARSER_WORDS_H
#define DLP_PARSER_WORDS_H

#include "base/text.h"

/* The place of a text among `words`, or -1. */
int words_find(const char *words, const char *text, size_t length);
/* Appends the word at a place. */
void words_print(Text *out, const char *words, int place);

/* For messages, these write into `buffer` and return it. */
enum { WORDS_BUFFER = 1024 };
/* "a, b or c", with `last` for the "or". */
const char *words_join(char buffer[WORDS_BUFFER], const char *words, const char *last);
/* The word that `text` is most likely a slip for, or NULL. */
const char *words_nearest(char buffer[WORDS_BUFFER], const char *words, const char *text);

#endif
