/* The text of random clauses, which are safe and stratified and compute only on integers. The
 * predicates are p0, p1, ...; the first few have only facts. */
#ifndef DLP_TESTS_RANDOM_PROGRAM_H
#define DLP_TESTS_RANDOM_PROGRAM_H

#include "base/random.h"
#include "base/text.h"

enum { RANDOM_STATED = 4, RANDOM_PREDICATES = 11 };

typedef struct Dice {
    Random random;
    Arena *arena;
    uint32_t constants; /* how many there are ... */
    int64_t spacing;    /* ... and how far apart, which decides between bits and hashing */
    uint32_t computing; /* the chance in 100 that a rule computes, which forces demand */
} Dice;

Dice dice_new(Arena *arena, uint64_t seed);
uint32_t dice_below(Dice *dice, uint32_t bound);
int64_t random_constant(Dice *dice);
uint32_t random_arity(uint32_t predicate);

const char *random_fact(Dice *dice, uint32_t predicate);
/* For a predicate that is not among the stated ones. */
const char *random_rule(Dice *dice, uint32_t predicate);
const char *random_question(Dice *dice);
const char *random_program(Dice *dice);

#endif
