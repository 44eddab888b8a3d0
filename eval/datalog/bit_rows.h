/* Sets of values as rows of bits, one for each key, so that a join can take 64 values at a step.
 * Each row covers only the words between its own least and greatest value, and is kept only where
 * that is dense. */
#ifndef DLP_EVAL_DATALOG_BIT_ROWS_H
#define DLP_EVAL_DATALOG_BIT_ROWS_H

#include "eval/datalog/members.h"

/* Fewer values are quicker taken one by one. */
enum { FEWEST_FOR_BITS = 6 };

typedef struct BitRow {
    uint64_t *words; /* NULL for a set that is too sparse */
    Interval extent; /* in words: bit b of word w stands for the value 64 (low + w) + b */
} BitRow;

typedef struct KeyedBits {
    BitRow row;
    Interval used;    /* the words that the values of a list lie in */
    uint32_t counted; /* the values that `used` takes in, or that a sieve has let through */
    uint32_t entered; /* the values of a list that `row` has */
} KeyedBits;

/* Start one as `BitRows rows = {arena, .keys.rows.arity = n};`. */
typedef struct BitRows {
    Arena *arena;
    RowSet keys;
    Vec(KeyedBits) entries;
} BitRows;

/* Holds until the next call. */
KeyedBits *bit_rows_at(BitRows *rows, const Value *key);

/* The bits of a list, which may only have grown since the last call with this entry. Whether they
 * are too sparse depends on the list alone. */
BitRow bits_of_list(Arena *arena, KeyedBits *entry, const Value *values, uint32_t count);
/* Makes an entry fit for another list, but keeps its memory. */
void bits_forget(KeyedBits *entry);
/* For a sieve: its words over `extent`, or NULL if it would become too sparse. */
uint64_t *bits_of_sieve(Arena *arena, KeyedBits *entry, Interval extent);

#endif
