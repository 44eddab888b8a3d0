/* The options of a statement: `with key = value, key = value`.
 *
 * Each reader leaves `*out` alone if the key is absent. A wrong value is an error that says what is
 * allowed. Lists of words are given as one string, separated by spaces. */
#ifndef DLP_PARSER_OPTIONS_H
#define DLP_PARSER_OPTIONS_H

#include "parser/ast.h"

typedef struct Option {
    const char *key;
    Term value; /* has no variables */
    Location where;
} Option;

/* No key stands twice. */
typedef struct Options {
    Option *items;
    uint32_t count;
} Options;

/* Fails on a key that is not among `keys`. `owner` names what has no such option: "load". */
bool options_allow(Context *context, const Options *options, const char *owner, const char *keys);
/* NULL if it is absent. */
const Option *option_find(const Options *options, const char *key);

bool option_integer(Context *context, const Options *options, const char *key, int64_t least,
                    int64_t most, int64_t *out);
bool option_count(Context *context, const Options *options, const char *key, uint32_t least,
                  uint32_t most, uint32_t *out);
bool option_real(Context *context, const Options *options, const char *key, double least,
                 double most, double *out);
/* `true` or `false`. */
bool option_flag(Context *context, const Options *options, const char *key, bool *out);
/* Gives the place of the value among `words`. */
bool option_word(Context *context, const Options *options, const char *key, const char *words,
                 int *out);
/* Any symbol. The text lives as long as the context. */
bool option_text(Context *context, const Options *options, const char *key, const char **out);

#endif
