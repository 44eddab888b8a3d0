/* Programs for one target, and their exact cost: that of a recursive one is found by running it to
 * its fixpoint on a fork of the engine. */
#ifndef DLP_LEARN_INDUCTION_THEORY_H
#define DLP_LEARN_INDUCTION_THEORY_H

#include "learn/induction/shortlist.h"

typedef struct Theory {
    const Conjecture *rules[MOST_RULES];
    uint32_t count;
    Tally tally; /* what it covers */
    double cost; /* its description, errors included, in bits; infinite if it was not run */
} Theory;

typedef struct Judge {
    Problem *problem;
    Map verdicts; /* from the hash of a recursive theory to its place in `covers` */
    Vec(const Bits *) covers;
    Bits *scratch;
} Judge;

/* A fork of the task's program that has a theory's rules. */
typedef struct Sandbox {
    Arena *arena;
    Program *program;
    Engine *engine;
} Sandbox;

bool theory_is_recursive(const Theory *theory);
bool theory_has(const Theory *theory, const Conjecture *rule);
/* Whether a rule pairs off unrelated constants, of which there are many. */
bool theory_is_vast(const Problem *problem, const Theory *theory);
double theory_bits(const Theory *theory);
/* These leave the tally and the cost to theory_judge(). */
Theory theory_with(const Theory *theory, const Conjecture *rule);
Theory theory_without(const Theory *theory, uint32_t index);

/* Sets the tally and the cost, unless the cost is sure to reach `ceiling`. */
void theory_judge(Judge *judge, Theory *theory, double ceiling);
/* Writes the examples that it proves. */
void theory_cover(Judge *judge, const Theory *theory, Bits *out);
/* What it derives of the target, as Arguments: all of it, or its examples if that may be much. */
Rows theory_derive(Judge *judge, const Theory *theory, Arena *arena);

/* Freeing the sandbox's arena ends it. */
Sandbox sandbox_new(Knowledge *knowledge, const Sketches *rules, Arena *parent);
Sandbox theory_sandbox(const Problem *problem, const Theory *theory);
/* Adds the examples that score above a half on an engine. */
bool engine_cover(Problem *problem, Engine *engine, Arena *scratch, Bits *out);

#endif
