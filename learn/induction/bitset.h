/* Sets of examples, one bit for each. The caller knows their length, in words. */
#ifndef DLP_LEARN_INDUCTION_BITSET_H
#define DLP_LEARN_INDUCTION_BITSET_H

#include "base/vec.h"

typedef uint64_t Bits;

static inline size_t bits_words(size_t count)
{
    return (count + 63) / 64;
}

static inline bool bits_has(const Bits *set, size_t index)
{
    return set[index / 64] >> index % 64 & 1;
}

static inline void bits_add(Bits *set, size_t index)
{
    set[index / 64] |= (Bits)1 << index % 64;
}

static inline void bits_unite(Bits *set, const Bits *other, size_t words)
{
    for (size_t i = 0; i < words; i++)
        set[i] |= other[i];
}

/* The first member from `index` on, or `end` if there is none before it. */
static inline size_t bits_next(const Bits *set, size_t index, size_t end)
{
    while (index < end) {
        Bits rest = set[index / 64] >> index % 64;
        if (rest)
            return MIN(index + (size_t)__builtin_ctzll(rest), end);
        index = (index / 64 + 1) * 64;
    }
    return end;
}

/* Spelled out, because the builtin is a library call unless the whole build assumes POPCNT. */
static inline uint32_t bits_in_word(Bits word)
{
    word -= word >> 1 & 0x5555555555555555U;
    word = (word & 0x3333333333333333U) + (word >> 2 & 0x3333333333333333U);
    return (uint32_t)(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fU) * 0x0101010101010101U >> 56);
}

#endif
