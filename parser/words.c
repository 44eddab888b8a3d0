#include "parser/words.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

static size_t word_length(const char *word)
{
    return strcspn(word, " ");
}

static const char *next_word(const char *word)
{
    word += word_length(word);
    return word + strspn(word, " ");
}

int words_find(const char *words, const char *text, size_t length)
{
    int place = 0;
    for (const char *word = words; *word; word = next_word(word), place++) {
        if (word_length(word) == length && memcmp(word, text, length) == 0)
            return place;
    }
    return -1;
}

void words_print(Text *out, const char *words, int place)
{
    while (place-- > 0)
        words = next_word(words);
    text_append(out, words, word_length(words));
}

const char *words_join(char buffer[WORDS_BUFFER], const char *words, const char *last)
{
    size_t used = 0;
    buffer[0] = '\0';
    for (const char *word = words; *word && used < WORDS_BUFFER; word = next_word(word)) {
        int length = (int)word_length(word);
        char *end = buffer + used;
        if (word == words || *next_word(word))
            used += snprintf(end, WORDS_BUFFER - used, "%s%.*s", used ? ", " : "", length, word);
        else
            used += snprintf(end, WORDS_BUFFER - used, " %s %.*s", last, length, word);
    }
    return buffer;
}

const char *words_nearest(char buffer[WORDS_BUFFER], const char *words, const char *text)
{
    const char *nearest = NULL;
    size_t least = SIZE_MAX;
    for (const char *word = words; *word; word = next_word(word)) {
        snprintf(buffer, WORDS_BUFFER, "%.*s", (int)word_length(word), word);
        size_t distance = text_slip_distance(text, buffer);
        if (distance < least) {
            least = distance;
            nearest = word;
        }
    }
    if (!nearest)
        return NULL;
    snprintf(buffer, WORDS_BUFFER, "%.*s", (int)word_length(nearest), nearest);
    return buffer;
}
