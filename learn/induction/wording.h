/* Turns sketches into clauses, with their literals in reading order and their closures defined. */
#ifndef DLP_LEARN_INDUCTION_WORDING_H
#define DLP_LEARN_INDUCTION_WORDING_H

#include "learn/induction/knowledge.h"

/* For the rules of one target. */
typedef struct Wording {
    Knowledge *knowledge;
    Arena *arena;        /* of the clauses */
    Program *trial;      /* lends hidden predicates to closures; if NULL, they are given names */
    Map closures;        /* from an extension to its predicate */
    Clauses definitions; /* of those */
} Wording;

Clause *word_rule(Wording *wording, const Sketch *sketch);
/* The rules that make the relation `head` a closure, or the inverse of one. */
Sketches closure_rules(Arena *arena, const Extension *closure, uint32_t head, bool inverse);

#endif
