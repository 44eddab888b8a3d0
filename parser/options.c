#include "parser/options.h"

#include "parser/words.h"

#include <float.h>
#include <inttypes.h>
#include <string.h>

bool options_allow(Context *context, const Options *options, const char *owner, const char *keys)
{
    for (uint32_t i = 0; i < options->count; i++) {
        const Option *option = &options->items[i];
        char buffer[WORDS_BUFFER];
        if (words_find(keys, option->key, strlen(option->key)) >= 0)
            continue;
        if (!*keys)
            return report_error(context, option->where, "%s takes no options", owner);
        report_error(context, option->where, "%s has no option '%s'; it takes %s", owner,
                     option->key, words_join(buffer, keys, "and"));
        if (words_nearest(buffer, keys, option->key))
            report_hint(context, "did you mean '%s'?", buffer);
        return false;
    }
    return true;
}

const Option *option_find(const Options *options, const char *key)
{
    for (uint32_t i = 0; i < options->count; i++) {
        if (strcmp(options->items[i].key, key) == 0)
            return &options->items[i];
    }
    return NULL;
}

static bool holds(const Context *context, const Option *option, ValueKind kind)
{
    return option->value.kind == TERM_CONSTANT &&
           value_kind(context->symbols, option->value.value) == kind;
}

bool option_integer(Context *context, const Options *options, const char *key, int64_t least,
                    int64_t most, int64_t *out)
{
    const Option *option = option_find(options, key);
    if (!option)
        return true;
    if (holds(context, option, VALUE_INTEGER)) {
        int64_t integer = value_integer(context->symbols, option->value.value);
        if (integer >= least && integer <= most) {
            *out = integer;
            return true;
        }
    }
    if (most == INT64_MAX)
        return report_error(context, option->value.where,
                            "'%s' must be a whole number, at least %" PRId64, key, least);
    return report_error(context, option->value.where,
                        "'%s' must be a whole number from %" PRId64 " to %" PRId64, key, least,
                        most);
}

bool option_count(Context *context, const Options *options, const char *key, uint32_t least,
                  uint32_t most, uint32_t *out)
{
    int64_t count = -1;
    if (!option_integer(context, options, key, least, most, &count))
        return false;
    if (count >= 0)
        *out = (uint32_t)count;
    return true;
}

bool option_real(Context *context, const Options *options, const char *key, double least,
                 double most, double *out)
{
    const Option *option = option_find(options, key);
    if (!option)
        return true;
    if (holds(context, option, VALUE_INTEGER) || holds(context, option, VALUE_REAL)) {
        double real = value_real(context->symbols, option->value.value);
        if (real >= least && real <= most) {
            *out = real;
            return true;
        }
    }
    Location where = option->value.where;
    if (most < DBL_MAX)
        return report_error(context, where, "'%s' must be a number from %g to %g", key, least,
                            most);
    if (least > -DBL_MAX)
        return report_error(context, where, "'%s' must be a number, at least %g", key, least);
    return report_error(context, where, "'%s' must be a number", key);
}

bool option_flag(Context *context, const Options *options, const char *key, bool *out)
{
    int place = -1;
    if (!option_word(context, options, key, "true false", &place))
        return false;
    if (place >= 0)
        *out = place == 0;
    return true;
}

bool option_word(Context *context, const Options *options, const char *key, const char *words,
                 int *out)
{
    const Option *option = option_find(options, key);
    if (!option)
        return true;
    const char *text = "";
    if (holds(context, option, VALUE_SYMBOL)) {
        text = value_text(context->symbols, option->value.value);
        int place = words_find(words, text, value_length(context->symbols, option->value.value));
        if (place >= 0) {
            *out = place;
            return true;
        }
    }
    char buffer[WORDS_BUFFER];
    report_error(context, option->value.where, "'%s' must be %s", key,
                 words_join(buffer, words, "or"));
    if (words_nearest(buffer, words, text))
        report_hint(context, "did you mean '%s'?", buffer);
    return false;
}

bool option_text(Context *context, const Options *options, const char *key, const char **out)
{
    const Option *option = option_find(options, key);
    if (!option)
        return true;
    if (!holds(context, option, VALUE_SYMBOL))
        return report_error(context, option->value.where, "'%s' must be a name or quoted text",
                            key);
    const char *text = value_text(context->symbols, option->value.value);
    if (strlen(text) != value_length(context->symbols, option->value.value))
        return report_error(context, option->value.where, "'%s' cannot hold a NUL", key);
    *out = text;
    return true;
}
